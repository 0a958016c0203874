use std::fs;

use glam::{DAffine3, DVec3};
use rand::RngExt;

use super::capsules::DCapsule;
use super::sweep::{Motion, Range, sweep};
use super::*;
use crate::base::random::{Stream, stream};
use crate::base::source::FileKind;
use crate::cell::RobotModel;
use crate::cell::kinematics::JointKind;

/// Two joints in a row, both about z through the origin.
const ARM: &str = r#"<link name="base"/><link name="arm"><inertial><mass value="2"/></inertial></link>
    <link name="hand"><collision><geometry><sphere radius="0.01"/></geometry></collision></link>
    <joint name="one" type="revolute"><parent link="base"/><child link="arm"/><axis xyz="0 0 1"/>
        <limit lower="-1" upper="2" velocity="1"/></joint>
    <joint name="two" type="continuous"><parent link="arm"/><child link="hand"/><axis xyz="0 0 1"/><limit velocity="1"/></joint>"#;
const SLIDE: &str = r#"<axis xyz="0 1 0"/><limit lower="0" upper="0.04" velocity="1"/>"#;

/// As a cell loads it, with these files beside it.
fn load_with(content: &str, files: &[(&str, &str)]) -> Result<RobotModel, String> {
    let folder = tempfile::tempdir().unwrap();
    fs::create_dir(folder.path().join("arm")).unwrap();
    let path = folder.path().join("arm/arm.urdf");
    fs::write(&path, format!(r#"<robot name="r">{content}</robot>"#)).unwrap();
    for (name, text) in files {
        fs::write(path.with_file_name(name), text).unwrap();
    }
    let model = Opened::read(FileKind::Robot, path).unwrap();
    let robot_file = convert(&model, None, &UrdfSettings::for_inspection());
    robot_file.and_then(|source| RobotModel::load(&source)).map_err(|error| error.to_string())
}

fn load(content: &str) -> Result<RobotModel, String> {
    load_with(content, &[])
}

#[track_caller]
fn refuse(outcome: Result<RobotModel, String>, words: &str) {
    let message = outcome.err().expect("it was loaded");
    assert!(message.contains(words), "{message}");
}

/// A ball of 1 cm at `reach` along x, on a joint of its own name.
fn branch(name: &str, parent: &str, kind: &str, reach: f64, details: &str) -> String {
    format!(
        r#"<link name="{name}"><collision><origin xyz="{reach} 0 0"/><geometry><sphere radius="0.01"/></geometry></collision></link>
        <joint name="{name}" type="{kind}"><parent link="{parent}"/><child link="{name}"/>{details}</joint>"#
    )
}

/// With the chain's joints at 0, where all its frames are that of the base.
fn covers(model: &RobotModel, link: &str, point: [f64; 3]) -> bool {
    let mut links = model.mechanism.links.iter().filter(|other| *other.name == link);
    links.any(|link| DCapsule { from: link.from.0, to: link.to.0, radius: link.radius.0 + 1e-6 }.contains(point.into()))
}

#[test]
fn fingers_are_no_part_of_the_chain_and_are_covered_open_and_closed() {
    let left = branch("left", "hand", "prismatic", 0.1, SLIDE);
    let right =
        branch("right", "hand", "prismatic", 0.1, r#"<axis xyz="0 1 0"/><mimic joint="left" multiplier="-2"/>"#);
    let model = load(&format!("{ARM}{left}{right}")).unwrap();
    assert_eq!(model.mechanism.chain.joints.len(), 2);
    assert!(covers(&model, "left", [0.1, 0.05, 0.0]));
    assert!(!covers(&model, "left", [0.1, 0.052, 0.0]));
    assert!(covers(&model, "right", [0.1, -0.09, 0.0]));
    assert!(!covers(&model, "right", [0.1, 0.012, 0.0]));
}

#[test]
fn a_piston_is_covered_as_far_as_its_leader_takes_it_whatever_its_own_limit() {
    let details = r#"<axis xyz="0 0 1"/><mimic joint="one" multiplier="-0.5" offset="0.1"/><limit lower="0" upper="0.1" velocity="1"/>"#;
    let model = load(&format!("{ARM}{}", branch("piston", "base", "revolute", 0.3, details))).unwrap();
    let tip = |angle: f64| [0.31 * angle.cos(), 0.31 * angle.sin(), 0.0];
    for tenths in -9..=6 {
        assert!(covers(&model, "piston", tip(f64::from(tenths) / 10.0)), "{tenths}");
    }
    assert!(!covers(&model, "piston", tip(0.9)));
}

#[test]
fn a_branch_that_cannot_be_bounded_or_swings_far_is_refused() {
    let with_tool = ARM.replace("hand", "tool0");
    for (kind, reach, details, words) in [
        (
            "continuous",
            0.6,
            r#"<axis xyz="0 0 1"/>"#,
            "link `part` branches off the chain to `tool0` and can move 1.2 m",
        ),
        ("prismatic", 0.1, "", "joint `part` moves link `part`, but has no range"),
        ("prismatic", 0.1, r#"<mimic joint="two"/>"#, "has no range"),
        ("floating", 0.1, "", "is floating"),
        ("revolute", 0.1, r#"<mimic joint="onr"/>"#, "did you mean `one`"),
        ("revolute", 0.1, r#"<mimic joint="part"/>"#, "mimic each other without end"),
    ] {
        refuse(load(&format!("{with_tool}{}", branch("part", "arm", kind, reach, details))), words);
    }
}

fn random_point(random: &mut Stream) -> DVec3 {
    DVec3::from_array(std::array::from_fn(|_| random.random_range(-0.5..0.5)))
}

fn random_motion(random: &mut Stream) -> Motion {
    let kind = if random.random_bool(0.7) { JointKind::Turning } else { JointKind::Sliding };
    let lower = random.random_range(-2.0..1.0);
    let range = Range { lower, upper: lower + random.random_range(0.0..2.5_f64).powi(2) };
    let turn = DAffine3::from_axis_angle(random_point(random).normalize(), random.random_range(0.0..3.0));
    Motion { kind, range, body_from_axis: DAffine3::from_translation(random_point(random)) * turn }
}

#[test]
fn a_sweep_holds_the_capsule_wherever_the_joints_take_it() {
    let random = &mut stream(1, 0, "test");
    for round in 0..300 {
        let capsule = DCapsule { from: random_point(random), to: random_point(random), radius: 0.02 };
        let motions: Vec<_> = (0..=round % 3).map(|_| random_motion(random)).collect();
        let swept = sweep(capsule, &motions).capsules;
        for _ in 0..300 {
            let end = if random.random() { capsule.from } else { capsule.to };
            let mut point = end + random_point(random).normalize() * 0.019_999;
            for Motion { kind, range, body_from_axis } in &motions {
                let shift = kind.motion(random.random_range(range.lower..=range.upper));
                point = (*body_from_axis * shift * body_from_axis.inverse()).transform_point3(point);
            }
            assert!(swept.iter().any(|capsule| capsule.contains(point)), "round {round}");
        }
    }
}

#[test]
fn faults_in_parts_that_are_not_used_do_not_matter() {
    for (old, new) in [
        (
            r#"<link name="base"/>"#,
            r#"<material/><link name="base"><visual><geometry/></visual><inertial><mass/></inertial></link>"#,
        ),
        (r#"<link name="hand">"#, r#"<link name="hand"><visual><origin ryp="x"/><material/><material/></visual>"#),
        ("</inertial>", r#"<inertia ixx="much"/></inertial>"#),
        (r#"<limit velocity="1"/>"#, r#"<limit velocity="1" effort=""/><dynamics damping="x"/><safety_controller/>"#),
        (
            r#"<link name="base"/>"#,
            r#"<link name="base"/><gazebo><sensor:camera/></gazebo><transmission><joint/></transmission>"#,
        ),
    ] {
        assert_eq!(load(&ARM.replace(old, new)).unwrap().mechanism.moving_mass.0, 2.0, "{new}");
    }
    let hand = r#"<link name="hand">"#;
    refuse(
        load(&ARM.replace(hand, &format!(r#"{hand}<inertial><mass value="1,5"/></inertial>"#))),
        "link `hand` needs a `mass`",
    );
    refuse(load(&ARM.replace(r#"radius="0.01""#, "")), "arm.urdf:2:5: link `hand` cannot be read");
    refuse(
        load(&ARM.replace("collision>", "visual>").replace("<geometry>", r#"<origin ryp="1 0 0"/><geometry>"#)),
        "`ryp`",
    );
}

#[test]
fn a_dae_keeps_its_axes_and_a_gltf_is_turned_upright_as_in_ros() {
    let dae = r##"<COLLADA><asset><unit meter="0.1"/><up_axis>Y_UP</up_axis></asset><library_geometries><geometry><mesh>
        <source id="s"><float_array>0 0 0 0.1 0 0 0 10 0</float_array><technique_common><accessor stride="3"/></technique_common></source>
        <vertices><input semantic="POSITION" source="#s"/></vertices>
        <triangles><input semantic="VERTEX"/><p>0 1 2</p></triangles></mesh></geometry></library_geometries></COLLADA>"##;
    let corners = [0.0_f32, 0.0, 0.0, 0.01, 0.0, 0.0, 0.0, 1.0, 0.0].map(f32::to_le_bytes);
    let gltf = serde_json::json!({
        "scenes": [{"nodes": [0]}],
        "nodes": [{"mesh": 0}],
        "meshes": [{"primitives": [{"attributes": {"POSITION": 0}}]}],
        "accessors": [{"bufferView": 0, "componentType": 5126, "count": 3, "type": "VEC3"}],
        "bufferViews": [{"buffer": 0, "byteLength": 36}],
        "buffers": [{"uri": format!("data:;base64,{}", data_encoding::BASE64.encode(corners.as_flattened()))}],
    });
    for (name, text, tip) in [("a.dae", dae, [0.0, 1.0, 0.0]), ("a.gltf", &gltf.to_string(), [0.0, 0.0, 1.0])] {
        let content = ARM.replace(r#"<sphere radius="0.01"/>"#, &format!(r#"<mesh filename="{name}"/>"#));
        let model = load_with(&content, &[(name, text)]).unwrap();
        assert!(covers(&model, "hand", tip), "{name}");
        assert!(!covers(&model, "hand", [0.0, tip[2], tip[1]]), "{name}");
    }
}

#[test]
fn only_a_xacro_is_kept_from_a_mesh_outside_its_packages() {
    let files = [("../a.obj", "v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3")];
    let content = ARM.replace(r#"<sphere radius="0.01"/>"#, r#"<mesh filename="../a.obj"/>"#);
    assert!(covers(&load_with(&content, &files).unwrap(), "hand", [1.0, 0.0, 0.0]));
    refuse(load_with(&format!(r#"<xacro:arg name="a"/>{content}"#), &files), "lies outside the xacro's packages");
}
