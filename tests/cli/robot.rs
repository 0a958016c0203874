//! Robots from URDF, and `robot`.

use glam::DVec3;

use super::*;

const URDF: &str = "assets/robots/ur10.urdf";
/// In a cell, this takes the place of the built-in arm. A URDF doesn't say how an arm stops, so the cell does.
const URDF_ARM: &str = r#"model: "arm.urdf", urdf: (reaction_time: 0.024, acceleration: 240),"#;
const FOREARM: &str = r#"<cylinder radius="0.043" length="0.5723"/>"#;
const CELL: &str = "scenes/cells/welding-cell.ron";
/// At rest, the last joint's axis points along -y.
const LAST_JOINT: [f64; 3] = [-1.1843, -0.256141, 0.0116];
/// A link whose x axis is the z axis of its parent, as that of ROS-Industrial's `flange` is.
const X_FORWARD: &str = "0 -1.5707963267948966 0";

pub fn point(value: &Value) -> DVec3 {
    serde_json::from_value::<[f64; 3]>(value.clone()).unwrap().into()
}

fn middle(capsule: &Value) -> DVec3 {
    point(&capsule["from"]).midpoint(point(&capsule["to"]))
}

#[track_caller]
fn assert_near(found: DVec3, expected: DVec3, tolerance: f64) {
    assert!(found.distance(expected) < tolerance, "{found} is not within {tolerance} of {expected}");
}

/// A thin rod along z in millimetres, as binary STL whose header starts as a text file does.
fn rod() -> Vec<u8> {
    let triangles = [
        [[40.0_f32, 0.0, -280.0], [-40.0, 0.0, -280.0], [40.0, 0.0, 280.0]],
        [[-40.0, 0.0, 280.0], [-40.0, 0.0, -280.0], [40.0, 0.0, 280.0]],
    ];
    let mut stl = format!("{:80}", "solid rod").into_bytes();
    stl.extend(2_u32.to_le_bytes());
    for corners in triangles {
        let normal = [0_u8; 12];
        let attributes = [0_u8; 2];
        stl.extend(normal);
        for coordinate in corners.as_flattened() {
            stl.extend(coordinate.to_le_bytes());
        }
        stl.extend(attributes);
    }
    stl
}

#[test]
fn the_ur10_as_urdf_has_the_makers_flange_positions_and_the_capsules_of_the_built_in() {
    let dir = WorkDir::new();
    dir.copy(URDF);
    let bent = [0.1, -1.0, 1.2, -0.5, 0.7, 0.3_f64].map(|angle| angle.to_degrees().to_string()).join(",");
    for (angles, flange) in [("0,0,0,0,0,0", [-1.1843, -0.256141, 0.0116]), (&bent, [-0.954178, -0.331374, 0.435602])] {
        let urdf = dir.json(&format!("robot {URDF} --angles {angles}"), 0);
        let built_in = dir.json(&format!("robot ur10 --angles {angles}"), 0);
        assert_near(point(&urdf["flange"]), flange.into(), 1e-6);
        assert_eq!(urdf["moving_mass"], 28.435);
        assert_near(point(&urdf["direction"]), point(&built_in["direction"]), 1e-9);
        for index in 0..8 {
            let capsule = &urdf["capsules"][index];
            let expected = &built_in["capsules"][index];
            assert_near(middle(capsule), middle(expected), 1e-6);
            assert_eq!(number(&capsule["radius"]), number(&expected["radius"]), "capsule {index}");
        }
    }
    dir.copy_edited(
        URDF,
        r#"<link name="tool0"/>"#,
        r#"<link name="tool0"><visual><geometry><box size="0.06 0.08 1"/></geometry></visual></link>"#,
    );
    let blade = &dir.json(&format!("robot {URDF}"), 0)["capsules"][8];
    // A part with no collision shape counts by its looks.
    assert_close(number(&blade["radius"]), 0.05, 1e-9);
    // At rest the flange is at (a2 + a3, -d4 - d6, d1 - d5).
    for (model, flange) in [("ur10e", [-1.18425, -0.2907, 0.06085]), ("ur5e", [-0.8172, -0.2329, 0.0628])] {
        let robot = dir.json(&format!("robot {model}"), 0);
        assert_near(point(&robot["flange"]), flange.into(), 1e-6);
    }
}

#[test]
fn a_cell_runs_a_urdf_with_meshes_and_seven_joints_and_its_results_need_the_meshes_no_more() {
    let dir = WorkDir::new();
    let mesh = r#"<mesh filename="package://maker/meshes/forearm.STL" scale="0.001 0.001 0.001"/>"#;
    let seventh = r#"<link name="tool0"/><link name="wrist_3"/><link name="finger"/>
        <joint name="turn" type="continuous"><parent link="wrist_3"/><child link="tool0"/><axis xyz="0 0 -2"/><limit velocity="3" effort="0"/></joint>
        <joint name="grip" type="prismatic"><parent link="tool0"/><child link="finger"/></joint>"#;
    let urdf = read_shipped(URDF).replace(FOREARM, mesh).replace(r#"child link="tool0""#, r#"child link="wrist_3""#);
    dir.write("scenes/cells/arm.urdf", urdf.replace(r#"<link name="tool0"/>"#, seventh));
    dir.copy("scenes/use-case.ron");
    dir.copy_edited(CELL, r#"model: "ur10","#, URDF_ARM);
    dir.refuse(
        "campaign scenes/use-case.ron",
        "link `forearm`: the mesh `package://maker/meshes/forearm.STL` is missing",
    );
    dir.write("maker/meshes/forearm.STL", rod());
    dir.refuse("campaign scenes/use-case.ron", "this arm needs 7 angles");
    dir.write(CELL, dir.read(CELL).replace("-90, -90, 0)", "-90, -90, 0, 0)"));
    let controlled = dir.json("campaign scenes/use-case.ron --runs 20 --out safe", 0);
    assert_eq!(counts(&controlled, ["completed", "mishaps"]), [20, 0]);
    let uncontrolled = dir.json("campaign scenes/use-case.ron --runs 20 --controller none", 1);
    assert_above(count(&uncontrolled["mishaps"]), 0);

    let forearm = &dir.json("robot scenes/cells/arm.urdf", 0)["capsules"][4];
    assert_close(number(&forearm["radius"]), 0.04, 1e-6);
    assert_close(point(&forearm["from"]).distance(point(&forearm["to"])), 0.56, 1e-6);
    fs::remove_dir_all(dir.path("maker")).unwrap();
    dir.run("merge safe --out again", 0);
}

#[test]
fn a_urdf_that_cannot_be_used_is_refused_by_name() {
    let dir = WorkDir::new();
    dir.write("rod.stl", rod());
    dir.write("cut.stl", &rod()[..150]);
    dir.write("rod.dae", "");
    dir.write("rod.ply", "");
    let facet = "facet normal 0 0 1\nouter loop\nvertex 0 0 0\nvertex 1 0 0\nvertex 0 1 0\nendloop\nendfacet";
    dir.write("two.stl", format!("solid part\n{facet}\nendsolid part\n").repeat(2));
    // The header counts one triangle, and two follow.
    dir.write("long.stl", [&[0; 80][..], &1_u32.to_le_bytes(), &rod()[84..]].concat());
    let elbow = r#""elbow_joint" type="revolute""#;
    let back = r#"<joint name="back" type="fixed"><parent link="tool0"/><child link="LINK"/></joint></robot>"#;
    let mesh = |name: &str| format!(r#"<mesh filename="../../{name}"/>"#);
    for (old, new, words) in [
        (elbow, r#""elbow_joint" type="planar""#.into(), "ur10.urdf:24:3: joint `elbow_joint` is planar"),
        (elbow, format!(r#"{elbow}><mimic joint="wrist_1_joint"/"#), "`elbow_joint` mimics"),
        ("</robot>", back.replace("LINK", "forearm"), "joint `back` closes a loop"),
        ("</robot>", back.replace("LINK", "base"), "is part of a loop"),
        ("</robot>", back.replace("LINK", "bass"), "did you mean `base`"),
        ("</robot>", r#"<link name="loose"/></robot>"#.into(), "hang from no joint: base, loose"),
        ("</robot>", "<xacro:include/></robot>".into(), "`xacro:include` needs a `filename`"),
        ("</robot>", "<a>".repeat(100_000), "nested more than"),
        ("</robot>", String::new(), "is not a URDF"),
        (r#"axis xyz="0 0 1""#, r#"axis xyz="0 0 0""#.into(), "no direction"),
        (r#"velocity="3.141592653589793""#, r#"velocity="0""#.into(), "`elbow_joint` needs a `limit`"),
        (
            "<collision>",
            "<colision/><collision>".into(),
            "ur10.urdf:6:5: `colision` would be passed over; did you mean `collision`",
        ),
        (r#"rpy="0 0 0""#, r#"ryp="0 0 1""#.into(), "`ryp` would be passed over"),
        (r#"rpy="0 0 0""#, r#"quat_xyzw="0 0 1 0""#.into(), "it needs `version="),
        (r#"xyz="0 0 0.1273""#, r#"xyz="0 0 0.1273 1m""#.into(), "`xyz` must be three numbers"),
        (FOREARM, format!(r#"<sphere radius="0.01"/>{FOREARM}"#), "a `geometry` holds one shape"),
        (FOREARM, mesh("two.stl"), "holds several solids"),
        (FOREARM, mesh("long.stl"), "is as long as 2 triangles, but its header counts 1"),
        (FOREARM, mesh("rod.stl").replace("/>", r#" scale="1e-6 1e-6 1e-6"/>"#), "is its `scale` too small"),
        (FOREARM, mesh("rod.stl").replace("/>", r#" scale="0.001 0.001 0"/>"#), "has a `scale` of 0"),
        (FOREARM, mesh("gone.stl"), "gone.stl` is missing"),
        (FOREARM, mesh("rod.ply"), "is not STL, OBJ, DAE"),
        (FOREARM, mesh("cut.stl"), "cut.stl"),
        (FOREARM, mesh("rod.stl"), "does it need a `scale`"),
        (
            r#"<link name="tool0"/>"#,
            r#"<link name="tool0"><visual><geometry><mesh filename="../../rod.dae"/></geometry></visual></link>"#
                .into(),
            "has no `collision`",
        ),
    ] {
        dir.copy_edited(URDF, old, &new);
        dir.refuse(&format!("robot {URDF}"), words);
    }
    dir.copy_edited(CELL, r#""ur10""#, &format!(r#""../../{URDF}""#));
    dir.refuse(&format!("layout {CELL}"), "doesn't say how the arm stops");
}

/// Writes the UR10 with no `tool0`, and with a link of this name 0.05 m past its last joint.
fn write_arm_ending_in(dir: &WorkDir, link: &str, rpy: &str) {
    let end = format!(
        r#"<link name="{link}"/><joint name="end" type="fixed"><parent link="wrist_3"/><child link="{link}"/>
        <origin xyz="0 0 0.05" rpy="{rpy}"/></joint></robot>"#
    );
    let urdf = read_shipped(URDF).replace("tool0", "wrist_3").replace("</robot>", &end);
    dir.write("scenes/cells/arm.urdf", urdf);
}

#[test]
fn a_link_that_is_named_as_a_flange_is_shown_as_that_and_a_cell_must_choose() {
    let dir = WorkDir::new();
    dir.copy_edited(CELL, r#"model: "ur10","#, URDF_ARM);
    for (link, rpy) in
        [("left_tool0", "0 0 0"), ("iiwa_link_ee", "0 0 0"), ("ee_link", X_FORWARD), ("flange", X_FORWARD)]
    {
        write_arm_ending_in(&dir, link, rpy);
        let robot = dir.json("robot scenes/cells/arm.urdf", 0);
        let flange_offset = point(&robot["flange"]).distance(LAST_JOINT.into());
        assert!((flange_offset - 0.05).abs() < 1e-6, "`{link}` is {flange_offset} m past the last joint");
        let direction = point(&robot["direction"]);
        assert!(direction.distance(DVec3::NEG_Y) < 1e-6, "`{link}` points along {direction}");
        dir.refuse(&format!("layout {CELL}"), &format!("link `{link}` looks like the flange"));
    }
    dir.refuse(&format!("layout {CELL}"), r#"write `flange: "flange", flange_axis: X`"#);
    for choice in [r#"flange: "flange", flange_axis: X"#, r#"flange: "wrist_3""#] {
        dir.copy_edited(CELL, r#"model: "ur10","#, &URDF_ARM.replace("240", &format!("240, {choice}")));
        assert_eq!(dir.json(&format!("layout {CELL}"), 1)["cell"], "welding-cell");
    }
    let named = "robot scenes/cells/arm.urdf --flange flange";
    assert_contains(&dir.run(named, 0).stderr, "the last joint turns about its x");
    assert_eq!(dir.run(&format!("{named} --flange-axis x"), 0).stderr, "");
}

#[test]
fn a_link_that_only_stands_where_a_flange_would_gets_a_warning() {
    let dir = WorkDir::new();
    write_arm_ending_in(&dir, "link8", "0 0 0");
    let robot = dir.json("robot scenes/cells/arm.urdf", 0);
    assert_near(point(&robot["flange"]), LAST_JOINT.into(), 1e-6);
    assert_contains(string(&robot["warnings"][0]), "link `link8` looks like the flange");
    dir.copy_edited(CELL, r#"model: "ur10","#, URDF_ARM);
    assert_eq!(dir.json(&format!("layout {CELL}"), 1)["cell"], "welding-cell");
}

#[test]
fn a_long_link_with_no_shape_is_refused_in_a_cell() {
    let dir = WorkDir::new();
    let urdf = read_shipped(URDF);
    let kept: Vec<_> = urdf.lines().filter(|line| !line.contains(r#"<collision><origin xyz="-0.5723"#)).collect();
    dir.write("scenes/cells/arm.urdf", kept.join("\n").replace(FOREARM, r#"<sphere radius="0.001"/>"#));
    dir.copy_edited(CELL, r#"model: "ur10","#, URDF_ARM);
    let words = "link `forearm` is 0.60 m long, but has no shape of that size";
    dir.refuse(&format!("layout {CELL}"), words);
    assert_contains(&dir.run("robot scenes/cells/arm.urdf", 0).stderr, words);
}

#[test]
fn markup_that_changes_nothing_is_let_through() {
    let dir = WorkDir::new();
    for (old, new) in [
        (r#"<axis xyz"#, r#"<axis rpy="0 0 0" xyz"#),
        ("<inertial>", r#"<inertial><origin xzy="0 0 0"/>"#),
        ("</robot>", r#"<gazebo><colision/><origin at="1"/></gazebo></robot>"#),
    ] {
        dir.copy_edited(URDF, old, new);
        assert_eq!(dir.run(&format!("robot {URDF}"), 0).stderr, "", "{new}");
    }
}

#[test]
fn a_urdf_with_no_masses_is_shown_and_a_cell_must_give_one() {
    let dir = WorkDir::new();
    dir.write("scenes/cells/arm.urdf", read_shipped(URDF).replace("28.435", "0"));
    let robot = dir.json("robot scenes/cells/arm.urdf", 0);
    assert_null(&robot, "moving_mass");
    assert_contains(string(&robot["warnings"][0]), "weigh 0 kg");
    assert_eq!(dir.json("robot scenes/cells/arm.urdf --moving-mass 20", 0)["moving_mass"], 20.0);
    dir.refuse("robot scenes/cells/arm.urdf --moving-mass 0", "--moving-mass: a mass must be");
    dir.copy_edited(CELL, r#"model: "ur10","#, URDF_ARM);
    dir.refuse(&format!("layout {CELL}"), "weigh 0 kg");
}

#[test]
fn a_cell_runs_a_xacro_of_an_arm_on_a_lift() {
    let dir = WorkDir::new();
    dir.write("vendor/urdf/ur10.urdf", read_shipped(URDF));
    dir.write(
        "scenes/cells/lift.xacro",
        r#"<robot name="lifted" xmlns:xacro="http://www.ros.org/wiki/xacro">
            <xacro:arg name="stroke"/>
            <xacro:include filename="$(find maker)/urdf/ur10.urdf"/>
            <link name="floor"/>
            <joint name="lift" type="prismatic"><parent link="floor"/><child link="base"/><axis xyz="0 0 1"/>
                <limit lower="0" upper="${$(arg stroke) / 1000}" velocity="0.2"/></joint>
        </robot>"#,
    );
    let show = "robot scenes/cells/lift.xacro --arg stroke=300";
    dir.refuse(show, "if the package `maker` lies elsewhere");
    let show = format!("{show} --package maker=vendor");
    let robot = dir.json(&format!("{show} --angles 0.25,0,0,0,0,0,0"), 0);
    assert_eq!(
        robot["joints"][0],
        serde_json::json!({"name": "lift", "slides": true, "range": [0.0, 0.3], "speed": 0.2})
    );
    assert_eq!(robot["flange_link"], "tool0");
    assert_near(point(&robot["flange"]), DVec3::from(LAST_JOINT) + 0.25 * DVec3::Z, 1e-6);
    assert_contains(&dir.run(&show, 0).stdout, "0.200 m/s");
    dir.refuse(&format!("{show} --arg strike=1"), "did you mean `stroke`");
    dir.refuse(&format!("{show} --arg stroke=1"), "--arg gives `stroke` twice");
    dir.refuse("robot ur10 --arg stroke=1", "would be ignored");

    dir.copy("scenes/use-case.ron");
    let settings = r#"240, args: {"stroke": "300"}, packages: {"maker": "../../vendor"}"#;
    dir.copy_edited(CELL, r#"model: "ur10","#, &URDF_ARM.replace("arm.urdf", "lift.xacro").replace("240", settings));
    dir.edit(CELL, "home: (0,", "home: (0.1, 0,");
    dir.refuse(
        "campaign scenes/use-case.ron",
        "joint `lift` slides, so the robot's `urdf` needs `sliding_acceleration`",
    );
    dir.edit(CELL, "240,", "240, sliding_acceleration: 1,");
    let results = dir.json("campaign scenes/use-case.ron --runs 3 --out results", 0);
    assert_eq!(counts(&results, ["completed", "mishaps"]), [3, 0]);
    fs::remove_dir_all(dir.path("vendor")).unwrap();
    dir.run("merge results --out again", 0);
}

#[test]
fn a_xacro_sees_nothing_of_the_environment() {
    let dir = WorkDir::new();
    let urdf = read_shipped(URDF).replace("elbow_joint", "$(optenv JOINT elbow)");
    dir.write("arm.xacro", &urdf);
    let output = Output::of(dir.command("robot arm.xacro --json").env("JOINT", "secret"));
    assert_eq!(parse_json(&output.stdout)["joints"][2]["name"], "elbow");
    assert_eq!(dir.json("robot arm.xacro --arg JOINT=given", 0)["joints"][2]["name"], "given");
}
