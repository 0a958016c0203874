use std::fs;

use glam::Vec3;
use serde_json::{Value, json};

use super::*;

const CORNERS: [[f32; 3]; 3] = [[1.0, 0.0, 0.0], [0.0, 2.0, 0.0], [0.0, 0.0, 3.0]];
const OBJ: &str = "mtllib gone.mtl\nv 1 0 0\nv 0 2 0 # two\nv 0 0 \\\n3\nv 4 4 4\nvn 0 0 1\nf 1//1 2//1 -2//1 -1//1\n";
const STL: &str = "solid a\nfacet normal 0 0 1\nouter loop\nvertex 1 0 0\nvertex 0 2 0\nvertex 0 0 3\nendloop\nendfacet\nendsolid a\n";
const SURFACE: &str = r##"<triangles count="1"><input semantic="NORMAL" source="#gone" offset="0"/>
    <input semantic="VERTEX" source="#v" offset="1"/><p>7 0 7 1 7 2</p></triangles>"##;
const PLACED: &str = r##"<node><instance_geometry url="#g"/></node>"##;

fn read(name: &str, bytes: impl AsRef<[u8]>) -> Result<Vec<Triangle>, String> {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join(name), bytes).unwrap();
    read_triangles(&folder.path().join(name))
}

#[track_caller]
fn check(found: Result<Vec<Triangle>, String>, expected: &[[[f32; 3]; 3]]) {
    let found = found.unwrap();
    assert_eq!(found.len(), expected.len(), "{found:?}");
    for (corner, expected) in found.as_flattened().iter().zip(expected.as_flattened()) {
        assert!(corner.distance(Vec3::from(*expected)) < 1e-5, "{found:?}");
    }
}

#[track_caller]
fn refuse(found: Result<Vec<Triangle>, String>, words: &str) {
    let message = found.unwrap_err();
    assert!(message.contains(words), "{message}");
}

fn collada(asset: &str, surface: &str, nodes: &str) -> String {
    format!(
        r##"<?xml version="1.0"?><COLLADA><asset>{asset}</asset><library_geometries><geometry id="g"><mesh>
        <source id="s"><float_array>1 0 0 0 2 0 0 0 3,0 4 4 4</float_array>
        <technique_common><accessor stride="3"/></technique_common></source>
        <vertices id="v"><input semantic="POSITION" source="#s"/></vertices>{surface}</mesh></geometry></library_geometries>
        <library_nodes><node id="part"><scale>2 2 2</scale><instance_geometry url="#g"/></node></library_nodes>
        <library_visual_scenes><visual_scene id="all">{nodes}</visual_scene></library_visual_scenes>
        <scene><instance_visual_scene url="#all"/></scene></COLLADA>"##
    )
}

fn upright_collada(surface: &str, nodes: &str) -> String {
    collada("<up_axis>Z_UP</up_axis>", surface, nodes)
}

/// The corners, and then their indices in reverse.
fn buffer() -> Vec<u8> {
    let mut bytes: Vec<u8> = CORNERS.as_flattened().iter().flat_map(|value| value.to_le_bytes()).collect();
    bytes.extend([2, 1, 0, 0]);
    bytes
}

fn gltf(uri: Option<&str>) -> Value {
    json!({
        "scenes": [{"nodes": [0]}],
        "nodes": [{"mesh": 0}],
        "meshes": [{"primitives": [{"attributes": {"POSITION": 0}, "indices": 1, "material": 99}]}],
        "accessors": [
            {"bufferView": 0, "componentType": 5126, "count": 3, "type": "VEC3"},
            {"bufferView": 0, "byteOffset": 36, "componentType": 5121, "count": 3, "type": "SCALAR"},
        ],
        "bufferViews": [{"buffer": 0, "byteLength": 40}],
        "buffers": [{"uri": uri}],
    })
}

fn glb(document: &Value) -> Vec<u8> {
    let mut bytes = b"glTF\x02\0\0\0\0\0\0\0".to_vec();
    for (kind, data) in [(b"JSON", document.to_string().into_bytes()), (b"BIN\0", buffer())] {
        bytes.extend((data.len() as u32).to_le_bytes());
        bytes.extend(kind);
        bytes.extend(data);
    }
    bytes
}

#[test]
fn stl_and_obj_come_as_they_are() {
    check(read("a.StL", STL), &[CORNERS]);
    check(read("a.OBJ", OBJ), &[CORNERS, [CORNERS[0], CORNERS[2], [4.0; 3]]]);
    refuse(read("a.stl", STL.repeat(2)), "holds several solids");
    refuse(read("a.obj", OBJ.replace("-1//1", "5")), "names the vertex `5`, which is not there, in line 8");
    refuse(read("a.obj", OBJ.replace("-1//1", "0")), "names the vertex `0`");
    refuse(read("a.obj", format!("{OBJ}surf 0 1 0 1 1 2 3 4")), "only polygons are read");
    refuse(read("a.obj", OBJ.replace("4 4 4", "4 nan 4")), "not a finite number");
    refuse(read("a.obj", "v 0 0 0"), "is empty");
    refuse(read("a.ply", ""), "a.ply is not STL, OBJ, DAE");
}

#[test]
fn collada_is_scaled_to_metres_and_turned_upright() {
    let in_decimetres = collada(r#"<unit meter="0.1"/><up_axis>Y_UP</up_axis>"#, SURFACE, PLACED);
    check(read("a.DAE", in_decimetres), &[[[0.1, 0.0, 0.0], [0.0, 0.0, 0.2], [0.0, -0.3, 0.0]]]);
    let x_up = collada("<up_axis>X_UP</up_axis>", SURFACE, PLACED);
    check(read("a.dae", x_up), &[[[0.0, 0.0, 1.0], [-2.0, 0.0, 0.0], [0.0, -3.0, 0.0]]]);
}

#[test]
fn collada_places_a_geometry_once_for_each_node_through_all_its_parents() {
    let nodes = r##"<node><translate>10 0 0</translate><rotate>0 0 1 90</rotate>
        <node><matrix>1 0 0 1  0 1 0 0  0 0 1 0  0 0 0 1</matrix><instance_geometry url="#g"/></node></node>
        <node><instance_node url="#part"/></node>"##;
    let turned = [[10.0, 2.0, 0.0], [8.0, 1.0, 0.0], [10.0, 1.0, 3.0]];
    let doubled = [[2.0, 0.0, 0.0], [0.0, 4.0, 0.0], [0.0, 0.0, 6.0]];
    check(read("a.dae", upright_collada(SURFACE, nodes)), &[turned, doubled]);
}

#[test]
fn collada_polygons_fans_and_strips_become_triangles() {
    let [first, second, third] = CORNERS;
    for (kind, counts, last) in [
        ("polylist", "<vcount>4</vcount>", [first, third, [4.0; 3]]),
        ("polygons", "", [first, third, [4.0; 3]]),
        ("trifans", "", [first, third, [4.0; 3]]),
        ("tristrips", "", [third, second, [4.0; 3]]),
    ] {
        let surface = format!(r#"<{kind} count="1"><input semantic="VERTEX"/>{counts}<p>0 1 2 3</p></{kind}>"#);
        check(read("a.dae", upright_collada(&surface, PLACED)), &[CORNERS, last]);
    }
}

#[test]
fn collada_that_would_lose_a_part_is_refused() {
    for (old, new, words) in [
        ("7 2<", "7 4<", "names the vertex 4"),
        (r#"count="1""#, r#"count="2""#, "fewer `triangles` than the 2"),
        ("<node><instance_geometry", "<node><instance_controller", "a skin or a morph"),
        (PLACED, r#"<node><instance_node url="other.dae#part"/></node>"#, "`other.dae#part`, which is not in it"),
        (PLACED, r##"<node id="a"><instance_node url="#a"/></node>"##, "holds itself"),
        ("</COLLADA>", "", "`COLLADA` is never closed"),
    ] {
        refuse(read("a.dae", upright_collada(SURFACE, PLACED).replace(old, new)), words);
    }
}

#[test]
fn gltf_is_placed_by_its_nodes_and_turned_upright() {
    let plain = [[0.0, -3.0, 0.0], [0.0, 0.0, 2.0], [1.0, 0.0, 0.0]];
    let uri = format!("data:application/octet-stream;base64,{}", data_encoding::BASE64.encode(&buffer()));
    check(read("a.glTF", gltf(Some(&uri)).to_string()), &[plain]);

    let mut document = gltf(None);
    document["scenes"][0]["nodes"] = json!([0, 1]);
    document["nodes"] = json!([
        {"mesh": 0},
        {"children": [2], "translation": [10, 0, 0], "rotation": [0, 0, 1, 0], "scale": [2, 2, 2]},
        {"mesh": 0, "matrix": [1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0, 1, 0, 0, 1]},
    ]);
    check(read("a.GLB", glb(&document)), &[plain, [[8.0, -6.0, 0.0], [8.0, 0.0, -4.0], [6.0, 0.0, 0.0]]]);
}

#[test]
fn gltf_that_would_lose_a_part_is_refused() {
    for (pointer, value, words) in [
        ("/accessors/0/count", json!(2), "names the vertex 2"),
        ("/accessors/0/count", json!(4), "doesn't fit its buffer"),
        ("/accessors/0/type", json!("VEC2"), "in the place of a `VEC3`"),
        ("/nodes/0", json!({"children": [0]}), "holds itself"),
        ("/nodes/0", json!({"mesh": 0, "skin": 0}), "a skin or a morph"),
        ("/nodes/0", json!({"mesh": 1}), "refers to mesh 1"),
        ("", json!({"extensionsRequired": ["KHR_draco_mesh_compression"]}), "needs the extension `KHR_draco"),
    ] {
        let mut document = gltf(None);
        *document.pointer_mut(pointer).unwrap() = value;
        refuse(read("a.glb", glb(&document)), words);
    }
    let mut document = gltf(None);
    document["nodes"] = (1..=40).map(|next| json!({"children": [next, next]})).chain([json!({})]).collect();
    refuse(read("a.glb", glb(&document)), "places more than");
}

#[test]
fn gltf_reads_buffers_only_within_its_folder() {
    let top = tempfile::tempdir().unwrap();
    let folder = top.path().join("model");
    let outside = top.path().join("outside.bin");
    fs::create_dir(&folder).unwrap();
    fs::write(&outside, buffer()).unwrap();
    fs::write(folder.join("a b.bin"), buffer()).unwrap();
    let read_with = |uri: &str| {
        fs::write(folder.join("a.gltf"), gltf(Some(uri)).to_string()).unwrap();
        read_triangles(&folder.join("a.gltf"))
    };
    assert_eq!(read_with("a%20b.bin").unwrap().len(), 1);
    let absolute = outside.display().to_string();
    for uri in ["../outside.bin", "%2e%2e/outside.bin", &absolute, &format!("file://{absolute}")] {
        refuse(read_with(uri), "is not a file within its folder");
    }
    #[cfg(unix)]
    {
        std::os::unix::fs::symlink(&outside, folder.join("link.bin")).unwrap();
        refuse(read_with("link.bin"), "is not a file within its folder");
    }
}

#[test]
fn no_cut_or_changed_byte_causes_a_panic() {
    let files = [
        ("a.stl", STL.into()),
        ("a.obj", OBJ.into()),
        ("a.dae", upright_collada(SURFACE, PLACED).into_bytes()),
        ("a.glb", glb(&gltf(None))),
    ];
    for (name, bytes) in files {
        let mut refused = 0;
        for position in 0..bytes.len() {
            refused += usize::from(read(name, &bytes[..position]).is_err());
            for byte in [b'9', b'0', 0xff] {
                let mut changed: Vec<u8> = bytes.clone();
                changed[position] = byte;
                refused += usize::from(read(name, changed).is_err());
            }
        }
        assert!(refused > bytes.len(), "{name}: {refused}");
    }
}
