"""One list of features, saved in every format of map. A feature is its properties and its geometry."""

import json
import shutil
import zipfile
from pathlib import Path
from xml.sax.saxutils import escape, quoteattr

import numpy as np
import pyogrio.raw
import pyproj
import shapely

KINDS = ("geojson", "gpkg", "shp", "zip", "kml", "kmz")


def point(place, /, **properties):
    return properties, {"type": "Point", "coordinates": list(place)}


def line(*places, **properties):
    return properties, {"type": "LineString", "coordinates": list(map(list, places))}


def parts(*lines, **properties):
    return properties, {"type": "MultiLineString", "coordinates": [list(map(list, own)) for own in lines]}


def geojson(features, **members):
    listed = [{"type": "Feature", "properties": own, "geometry": shape} for own, shape in features]
    return json.dumps({"type": "FeatureCollection", **members, "features": listed})


def kml(features):
    marks = []
    for own, shape in features:
        places = [shape["coordinates"]] if shape["type"] == "Point" else shape["coordinates"]
        data = "".join(f"<Data name={quoteattr(k)}><value>{escape(str(v))}</value></Data>" for k, v in own.items())
        text = " ".join(f"{x!r},{y!r},0" for x, y in places)
        marks.append(
            f"<Placemark><ExtendedData>{data}</ExtendedData>"
            f"<{shape['type']}><coordinates>{text}</coordinates></{shape['type']}></Placemark>"
        )
    return f'<kml xmlns="http://www.opengis.net/kml/2.2"><Document><Folder>{"".join(marks)}</Folder></Document></kml>'


def projected(features, system):
    move = pyproj.Transformer.from_crs(4326, system, always_xy=True).transform
    shapes = (shapely.transform(shapely.geometry.shape(s), lambda p: np.column_stack(move(*p.T))) for _, s in features)
    return [(own, json.loads(shapely.to_geojson(shape))) for (own, _), shape in zip(features, shapes, strict=True)]


def write_layer(path, layer, features, system):
    keys = list(dict.fromkeys(key for own, _ in features for key in own))
    columns = [np.array([own[key] for own, _ in features]) for key in keys]
    columns = [column.astype(object) if column.dtype.kind == "U" else column for column in columns]
    shapes = shapely.to_wkb([shapely.geometry.shape(shape) for _, shape in features])
    pyogrio.raw.write(str(path), shapes, columns, keys, layer=layer, geometry_type=features[0][1]["type"], crs=system)


def saved(kind, features, system="EPSG:4326"):
    """The arguments of `read`. KML is always in degrees."""
    path = Path(f"map.{kind}")
    path.unlink(missing_ok=True)
    if kind in ("kml", "kmz"):
        path.write_text(kml(features), encoding="utf-8")
        if kind == "kmz":
            with zipfile.ZipFile(path, "w") as archive:
                archive.writestr("doc.kml", kml(features))
        return {"path": path}
    features = projected(features, system)
    if kind == "geojson":
        path.write_text(geojson(features, crs={"type": "name", "properties": {"name": system}}))
        return {"path": path}
    layers = {
        name: [f for f in features if (f[1]["type"] == "Point") == (name == "sites")] for name in ("ducts", "sites")
    }
    shutil.rmtree("layers", ignore_errors=True)
    Path("layers").mkdir()
    for name, own in layers.items():
        if own:
            write_layer(path if kind == "gpkg" else f"layers/{name}.shp", name, own, system)
    if kind == "zip":
        shutil.make_archive("map", "zip", ".", "layers")
    if kind == "shp":
        return {"path": "layers/ducts.shp"} | ({"nodes": "layers/sites.shp"} if layers["sites"] else {})
    return {"path": path}
