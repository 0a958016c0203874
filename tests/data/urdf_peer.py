"""Where yourdfpy puts an arm's flange and collision shapes, for tests/cli/peers.rs.

urdf_peer.py folder              prints the folder of example-robot-data's robots
urdf_peer.py poses FILE ROBOT    ROBOT is a file with the output of `cobotwin robot FILE --json`

Further arguments are a xacro's, as NAME=VALUE.
"""

import importlib.metadata
import io
import json
import math
import pathlib
import random
import sys

import numpy
import trimesh
import xacrodoc
import yourdfpy

POSES = 5
CORNERS_PER_SHAPE = 150


def robots_folder():
    files = importlib.metadata.distribution("example-robot-data").files
    manifest = next(file for file in files if file.parts[-2:] == ("example-robot-data", "package.xml"))
    return pathlib.Path(manifest.locate()).parent / "robots"


def load(path, arguments):
    if path.suffix == ".xacro":
        text = xacrodoc.XacroDoc.from_file(path, subargs=arguments, resolve_packages=False).to_urdf_string()
    else:
        text = path.read_text()
    return yourdfpy.URDF.load(io.BytesIO(text.encode()), load_meshes=False)


def find_mesh(name, description):
    name = name.removeprefix("file://")
    if not name.startswith("package://"):
        return description.parent / name
    package, rest = name.removeprefix("package://").split("/", 1)
    folders = [above / package for above in description.parents] + list(description.parents)
    return next(folder / rest for folder in folders if (folder / rest).is_file())


def corners(geometry, description):
    """Some corners of a shape, among them the outermost along each axis."""
    if geometry.mesh:
        mesh = trimesh.load_scene(find_mesh(geometry.mesh.filename, description), skip_materials=True)
        if mesh.units:
            mesh = mesh.convert_units("meters")
        scale = 1 if geometry.mesh.scale is None else geometry.mesh.scale
        points = mesh.to_mesh().triangles.reshape(-1, 3) * scale
    elif geometry.box:
        points = trimesh.creation.box(geometry.box.size).vertices
    elif geometry.cylinder:
        points = trimesh.creation.cylinder(geometry.cylinder.radius, geometry.cylinder.length).vertices
    else:
        points = trimesh.creation.icosphere(radius=geometry.sphere.radius).vertices
    spread = points[:: 1 + len(points) // CORNERS_PER_SHAPE]
    return numpy.vstack([spread, points[points.argmin(axis=0)], points[points.argmax(axis=0)]])


def poses(path, robot, arguments):
    """Random poses of all driven joints, those off the chain too."""
    urdf = load(path, arguments)
    shapes = []
    for link in urdf.robot.links:
        for collision in link.collisions:
            origin = numpy.eye(4) if collision.origin is None else collision.origin
            shapes.append((link.name, trimesh.transform_points(corners(collision.geometry, path), origin)))

    draw = random.Random(1)
    for _ in range(POSES):
        positions = {}
        for joint in urdf.actuated_joints:
            ends = (-math.pi, math.pi) if joint.type == "continuous" else (joint.limit.lower, joint.limit.upper)
            positions[joint.name] = draw.uniform(*ends)
        urdf.update_cfg(positions)
        angles = []
        for joint in robot["joints"]:
            position = positions[joint["name"]]
            angles.append(position if urdf.joint_map[joint["name"]].type == "prismatic" else math.degrees(position))
        flange = urdf.get_transform(robot["flange_link"])
        placed = [
            {"link": link, "corners": trimesh.transform_points(points, urdf.get_transform(link)).tolist()}
            for link, points in shapes
        ]
        yield {"angles": angles, "flange": flange[:3, 3].tolist(), "axes": flange[:3, :3].T.tolist(), "shapes": placed}


if __name__ == "__main__":
    if sys.argv[1] == "folder":
        print(robots_folder())
    else:
        report = json.loads(pathlib.Path(sys.argv[3]).read_text())
        given = dict(argument.split("=", 1) for argument in sys.argv[4:])
        print(json.dumps({"poses": list(poses(pathlib.Path(sys.argv[2]).resolve(), report, given))}))
