//! The standard message types that the twin's topics have.

use super::definition::{TIME_FIELDS, short_name};

const TIME: &str = "builtin_interfaces/Time";
const HEADER: &str = "std_msgs/Header";
const STAMPED_TRANSFORM: &str = "geometry_msgs/TransformStamped";
const TRANSFORM: &str = "geometry_msgs/Transform";
const VECTOR: &str = "geometry_msgs/Vector3";
const QUATERNION: &str = "geometry_msgs/Quaternion";

struct RosType {
    name: &'static str,
    fields: &'static str,
    /// The types that its fields need, if a topic has this type.
    needs: &'static [&'static str],
}

const TYPES: [RosType; 14] = [
    RosType { name: "std_msgs/Bool", fields: "bool data", needs: &[] },
    RosType { name: "std_msgs/Float64", fields: "float64 data", needs: &[] },
    RosType { name: "std_msgs/String", fields: "string data", needs: &[] },
    RosType { name: "std_msgs/Empty", fields: "", needs: &[] },
    RosType { name: TIME, fields: TIME_FIELDS, needs: &[] },
    RosType { name: HEADER, fields: "builtin_interfaces/Time stamp\nstring frame_id", needs: &[] },
    RosType { name: "rosgraph_msgs/Clock", fields: "builtin_interfaces/Time clock", needs: &[TIME] },
    RosType {
        name: "sensor_msgs/JointState",
        fields: "std_msgs/Header header\nstring[] name\nfloat64[] position\nfloat64[] velocity\nfloat64[] effort",
        needs: &[HEADER, TIME],
    },
    RosType {
        name: "sensor_msgs/LaserScan",
        fields: "std_msgs/Header header\nfloat32 angle_min\nfloat32 angle_max\nfloat32 angle_increment\n\
                 float32 time_increment\nfloat32 scan_time\nfloat32 range_min\nfloat32 range_max\n\
                 float32[] ranges\nfloat32[] intensities",
        needs: &[HEADER, TIME],
    },
    RosType {
        name: "tf2_msgs/TFMessage",
        fields: "geometry_msgs/TransformStamped[] transforms",
        needs: &[STAMPED_TRANSFORM, HEADER, TIME, TRANSFORM, VECTOR, QUATERNION],
    },
    RosType {
        name: STAMPED_TRANSFORM,
        fields: "std_msgs/Header header\nstring child_frame_id\ngeometry_msgs/Transform transform",
        needs: &[],
    },
    RosType {
        name: TRANSFORM,
        fields: "geometry_msgs/Vector3 translation\ngeometry_msgs/Quaternion rotation",
        needs: &[],
    },
    RosType { name: VECTOR, fields: "float64 x\nfloat64 y\nfloat64 z", needs: &[] },
    RosType { name: QUATERNION, fields: "float64 x\nfloat64 y\nfloat64 z\nfloat64 w", needs: &[] },
];

/// One of those types as a `ros2msg` schema.
pub fn schema(type_name: &str) -> String {
    let find = |name: &str| TYPES.iter().find(|listed| listed.name == name).expect("every type is listed");
    let whole = find(&short_name(type_name));
    let mut text = format!("{}\n", whole.fields);
    for name in whole.needs {
        text += &format!("{}\nMSG: {name}\n{}\n", "=".repeat(80), find(name).fields);
    }
    text
}
