//! Robots from URDF, and `robot`.

use super::*;

const URDF: &str = "assets/robots/ur10.urdf";
const STOPS: &str = r#"model: "arm.urdf", urdf: (reaction_time: 0.024, acceleration: 240),"#;
const FOREARM: &str = r#"<cylinder radius="0.043" length="0.5723"/>"#;

fn point(value: &Value) -> glam::DVec3 {
    serde_json::from_value::<[f64; 3]>(value.clone()).unwrap().into()
}

/// A thin rod along z in millimetres, as binary STL whose header starts as a text file does.
fn rod() -> Vec<u8> {
    let corners = [
        [[40.0_f32, 0.0, -280.0], [-40.0, 0.0, -280.0], [40.0, 0.0, 280.0]],
        [[-40.0, 0.0, 280.0], [-40.0, 0.0, -280.0], [40.0, 0.0, 280.0]],
    ];
    let triangles = corners.iter().flat_map(|corners| {
        [0; 12].into_iter().chain(corners.as_flattened().iter().flat_map(|x| x.to_le_bytes())).chain([0; 2])
    });
    format!("{:80}", "solid rod").bytes().chain(2_u32.to_le_bytes()).chain(triangles).collect()
}

#[test]
fn the_ur10_as_urdf_has_the_makers_flange_positions_and_the_capsules_of_the_built_in() {
    let desk = Desk::new();
    desk.copy(URDF, "", "");
    let bent = [0.1, -1.0, 1.2, -0.5, 0.7, 0.3_f64].map(|angle| angle.to_degrees().to_string()).join(",");
    for (angles, flange) in [("0,0,0,0,0,0", [-1.1843, -0.256141, 0.0116]), (&bent, [-0.954178, -0.331374, 0.435602])] {
        let [urdf, own] = [URDF, "ur10"].map(|model| desk.json(&format!("robot {model} --angles {angles}"), 0));
        assert!(point(&urdf["flange"]).distance(flange.into()) < 1e-6 && urdf["moving_mass"] == 28.435);
        assert!(point(&urdf["direction"]).distance(point(&own["direction"])) < 1e-9);
        for (ours, theirs) in (0..8).map(|at| (&urdf["capsules"][at], &own["capsules"][at])) {
            let middle = |capsule: &Value| point(&capsule["from"]).midpoint(point(&capsule["to"]));
            assert!(
                middle(ours).distance(middle(theirs)) < 1e-6 && ours["radius"] == theirs["radius"],
                "{ours} {theirs}"
            );
        }
    }
    desk.copy(
        URDF,
        r#"<link name="tool0"/>"#,
        r#"<link name="tool0"><visual><geometry><box size="0.06 0.08 1"/></geometry></visual></link>"#,
    );
    let blade = &desk.json(&format!("robot {URDF}"), 0)["capsules"][8];
    assert!(
        (blade["radius"].as_f64().unwrap() - 0.05).abs() < 1e-9,
        "a part with no collision shape counts by its looks"
    );
    // At rest the flange is at (a2 + a3, -d4 - d6, d1 - d5).
    for (model, flange) in [("ur10e", [-1.18425, -0.2907, 0.06085]), ("ur5e", [-0.8172, -0.2329, 0.0628])] {
        assert!(point(&desk.json(&format!("robot {model}"), 0)["flange"]).distance(flange.into()) < 1e-6);
    }
}

#[test]
fn a_cell_runs_a_urdf_with_meshes_and_seven_joints_and_its_results_need_the_meshes_no_more() {
    let desk = Desk::new();
    let mesh = r#"<mesh filename="package://maker/meshes/forearm.STL" scale="0.001 0.001 0.001"/>"#;
    let seventh = r#"<link name="tool0"/><link name="wrist_3"/><link name="finger"/>
        <joint name="turn" type="continuous"><parent link="wrist_3"/><child link="tool0"/><axis xyz="0 0 -2"/><limit velocity="3" effort="0"/></joint>
        <joint name="grip" type="prismatic"><parent link="tool0"/><child link="finger"/></joint>"#;
    let urdf = fs::read_to_string(shipped(URDF))
        .unwrap()
        .replace(FOREARM, mesh)
        .replace(r#"child link="tool0""#, r#"child link="wrist_3""#);
    desk.write("scenes/cells/arm.urdf", urdf.replace(r#"<link name="tool0"/>"#, seventh));
    desk.copy("scenes/use-case.ron", "", "");
    desk.copy("scenes/cells/welding-cell.ron", r#"model: "ur10","#, STOPS);
    desk.refuse(
        "campaign scenes/use-case.ron",
        "link `forearm`: the mesh `package://maker/meshes/forearm.STL` is missing",
    );
    desk.write("maker/meshes/forearm.STL", rod());
    desk.refuse("campaign scenes/use-case.ron", "this arm needs 7 angles");
    desk.write(
        "scenes/cells/welding-cell.ron",
        desk.read("scenes/cells/welding-cell.ron").replace("-90, -90, 0)", "-90, -90, 0, 0)"),
    );
    assert_eq!(
        counts(&desk.json("campaign scenes/use-case.ron --runs 20 --out safe", 0), ["completed", "mishaps"]),
        [20, 0]
    );
    assert_ne!(desk.json("campaign scenes/use-case.ron --runs 20 --controller none", 1)["mishaps"], 0);

    let forearm = &desk.json("robot scenes/cells/arm.urdf", 0)["capsules"][4];
    assert!(
        (forearm["radius"].as_f64().unwrap() - 0.04).abs() < 1e-6
            && (point(&forearm["from"]).distance(point(&forearm["to"])) - 0.56).abs() < 1e-6
    );
    fs::remove_dir_all(desk.path("maker")).unwrap();
    desk.run("merge safe --out again", 0);
}

#[test]
fn a_urdf_that_cannot_be_used_is_refused_by_name() {
    let desk = Desk::new();
    desk.write("rod.stl", rod());
    desk.write("cut.stl", &rod()[..150]);
    desk.write("rod.dae", "");
    let facet = "facet normal 0 0 1\nouter loop\nvertex 0 0 0\nvertex 1 0 0\nvertex 0 1 0\nendloop\nendfacet";
    desk.write("two.stl", format!("solid part\n{facet}\nendsolid part\n").repeat(2));
    desk.write("long.stl", [&[0; 80][..], &1_u32.to_le_bytes(), &rod()[84..]].concat());
    let elbow = r#""elbow_joint" type="revolute""#;
    let back = r#"<joint name="back" type="fixed"><parent link="tool0"/><child link="LINK"/></joint></robot>"#;
    let mesh = |name: &str| format!(r#"<mesh filename="../../{name}"/>"#);
    for (old, new, words) in [
        (elbow, r#""elbow_joint" type="prismatic""#.into(), "ur10.urdf:24:3: joint `elbow_joint` is prismatic"),
        (elbow, format!(r#"{elbow}><mimic joint="wrist_1_joint"/"#), "`elbow_joint` mimics"),
        ("</robot>", back.replace("LINK", "forearm"), "joint `back` closes a loop"),
        ("</robot>", back.replace("LINK", "base"), "is part of a loop"),
        ("</robot>", back.replace("LINK", "bass"), "did you mean `base`"),
        ("</robot>", r#"<link name="loose"/></robot>"#.into(), "hang from no joint: base, loose"),
        (
            "</robot>",
            r#"<link name="x"/>"#.to_owned()
                + &back.replace("LINK", "x").replace("tool0", "shoulder").replace("fixed", "continuous"),
            "`back` branches off",
        ),
        ("</robot>", "<xacro:include/></robot>".into(), "xacro"),
        ("</robot>", "<a>".repeat(100_000), "nested more than"),
        ("</robot>", String::new(), "is not a URDF"),
        (r#"axis xyz="0 0 1""#, r#"axis xyz="0 0 0""#.into(), "no direction"),
        (r#"velocity="3.141592653589793""#, r#"velocity="0""#.into(), "`elbow_joint` needs a `limit`"),
        ("28.435", "0".into(), "weigh 0 kg"),
        (
            "<collision>",
            "<colision>".into(),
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
        (FOREARM, mesh("rod.dae"), "is not STL"),
        (FOREARM, mesh("cut.stl"), "cut.stl"),
        (FOREARM, mesh("rod.stl"), "does it need a `scale`"),
        (
            r#"<link name="tool0"/>"#,
            r#"<link name="tool0"><visual><geometry><mesh filename="../../rod.dae"/></geometry></visual></link>"#
                .into(),
            "has no `collision`",
        ),
    ] {
        desk.copy(URDF, old, &new);
        desk.refuse(&format!("robot {URDF}"), words);
    }
    desk.copy("scenes/cells/welding-cell.ron", r#""ur10""#, &format!(r#""../../{URDF}""#));
    desk.refuse("layout scenes/cells/welding-cell.ron", "doesn't say how the arm stops");
}

const CELL: &str = "scenes/cells/welding-cell.ron";
/// At rest, the last joint's axis points along -y.
const LAST_JOINT: [f64; 3] = [-1.1843, -0.256141, 0.0116];
/// A link whose x axis is the z axis of its parent, as that of ROS-Industrial's `flange` is.
const X_FORWARD: &str = "0 -1.5707963267948966 0";

/// Writes the UR10 with no `tool0`, and with a link of this name 0.05 m past its last joint.
fn write_arm_ending_in(desk: &Desk, link: &str, rpy: &str) {
    let end = format!(
        r#"<link name="{link}"/><joint name="end" type="fixed"><parent link="wrist_3"/><child link="{link}"/>
        <origin xyz="0 0 0.05" rpy="{rpy}"/></joint></robot>"#
    );
    let urdf = fs::read_to_string(shipped(URDF)).unwrap().replace("tool0", "wrist_3").replace("</robot>", &end);
    desk.write("scenes/cells/arm.urdf", urdf);
}

#[test]
fn a_link_that_is_named_as_a_flange_is_shown_as_that_and_a_cell_must_choose() {
    let desk = Desk::new();
    desk.copy(CELL, r#"model: "ur10","#, STOPS);
    for (link, rpy) in
        [("left_tool0", "0 0 0"), ("iiwa_link_ee", "0 0 0"), ("ee_link", X_FORWARD), ("flange", X_FORWARD)]
    {
        write_arm_ending_in(&desk, link, rpy);
        let robot = desk.json("robot scenes/cells/arm.urdf", 0);
        assert!((point(&robot["flange"]).distance(LAST_JOINT.into()) - 0.05).abs() < 1e-6, "{link}");
        assert!(point(&robot["direction"]).distance(glam::DVec3::NEG_Y) < 1e-6, "{link}");
        desk.refuse(&format!("layout {CELL}"), &format!("link `{link}` looks like the flange"));
    }
    desk.refuse(&format!("layout {CELL}"), r#"write `flange: "flange", flange_axis: X`"#);
    for choice in [r#"flange: "flange", flange_axis: X"#, r#"flange: "wrist_3""#] {
        desk.copy(CELL, r#"model: "ur10","#, &STOPS.replace("240", &format!("240, {choice}")));
        assert_eq!(desk.json(&format!("layout {CELL}"), 1)["cell"], "welding-cell");
    }
    let named = "robot scenes/cells/arm.urdf --flange flange";
    assert!(desk.run(named, 0).stderr.contains("the last joint turns about its x"));
    assert_eq!(desk.run(&format!("{named} --flange-axis x"), 0).stderr, "");
}

#[test]
fn a_link_that_only_stands_where_a_flange_would_gets_a_warning() {
    let desk = Desk::new();
    write_arm_ending_in(&desk, "link8", "0 0 0");
    let robot = desk.json("robot scenes/cells/arm.urdf", 0);
    assert!(point(&robot["flange"]).distance(LAST_JOINT.into()) < 1e-6);
    assert!(robot["warnings"][0].as_str().unwrap().contains("link `link8` looks like the flange"));
    desk.copy(CELL, r#"model: "ur10","#, STOPS);
    assert_eq!(desk.json(&format!("layout {CELL}"), 1)["cell"], "welding-cell");
}

#[test]
fn a_long_link_with_no_shape_is_refused_in_a_cell() {
    let desk = Desk::new();
    let urdf = fs::read_to_string(shipped(URDF)).unwrap();
    let kept: Vec<_> = urdf.lines().filter(|line| !line.contains(r#"<collision><origin xyz="-0.5723"#)).collect();
    desk.write("scenes/cells/arm.urdf", kept.join("\n").replace(FOREARM, r#"<sphere radius="0.001"/>"#));
    desk.copy(CELL, r#"model: "ur10","#, STOPS);
    let words = "link `forearm` is 0.60 m long, but has no shape of that size";
    desk.refuse(&format!("layout {CELL}"), words);
    assert!(desk.run("robot scenes/cells/arm.urdf", 0).stderr.contains(words));
}

#[test]
fn markup_that_changes_nothing_is_let_through() {
    let desk = Desk::new();
    for (old, new) in [
        (r#"<axis xyz"#, r#"<axis rpy="0 0 0" xyz"#),
        ("<inertial>", r#"<inertial><origin xzy="0 0 0"/>"#),
        ("</robot>", r#"<gazebo><colision/><origin at="1"/></gazebo></robot>"#),
    ] {
        desk.copy(URDF, old, new);
        assert_eq!(desk.run(&format!("robot {URDF}"), 0).stderr, "", "{new}");
    }
}
