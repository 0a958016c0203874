use super::decoder::ENDS_EARLY;
use super::encoder::LITTLE_ENDIAN;
use super::{decode, encode};
use crate::link::definition::Definition;
use crate::link::message::Value;

/// `path=value` for each scalar.
fn show(path: &str, value: &Value) -> Vec<String> {
    match value {
        Value::Scalar(scalar) => vec![format!("{path}={scalar}")],
        Value::List(list) => {
            list.kept.iter().enumerate().flat_map(|(index, item)| show(&format!("{path}.{index}"), item)).collect()
        }
        Value::Fields(fields) => {
            fields.iter().flat_map(|(name, field)| show(&format!("{path}.{name}"), field)).collect()
        }
    }
}

/// The values that `data` holds under the definition `text`, or why either is refused.
fn check(text: &str, data: &[u8]) -> String {
    let definition = match Definition::parse("p/msg/M", text) {
        Ok(definition) => definition,
        Err(why) => return why,
    };
    match decode(&definition, data, 16) {
        Ok(value) => show("", &value).join(" "),
        Err(why) => why,
    }
}

#[test]
fn a_definition_needs_no_newline_beside_its_separators() {
    let data = [0, 1, 0, 0, 1, 2, 3];
    for separator in ["\n=====\n", "=====\n", "=====", "\n=====", " # note=====\n", "\nint8 K=1=====\n", "\r=====\r"] {
        let text = format!(
            "Inner inner\nint8 last{separator}MSG: p/Inner\nint8 low\nint8 high{separator}MSG: p/Other\nbool x"
        );
        assert_eq!(check(&text, &data), ".inner.low=1 .inner.high=2 .last=3", "{separator:?}");
    }
}

#[test]
fn a_type_may_be_defined_twice_only_in_the_same_way() {
    let text = "Inner inner\n===\nMSG: p/Inner\nint8 x\n===\nMSG: p/Inner\n";
    assert_eq!(check(&format!("{text}int8 x"), &[0, 1, 0, 0, 255]), ".inner.x=-1");
    assert_eq!(check(&format!("{text}uint8 x"), &[0, 1, 0, 0, 255]), "the type `p/Inner` is defined in two ways");
}

#[test]
fn bytes_that_do_not_fit_the_type_are_refused_and_padding_is_not() {
    assert_eq!(check("bool on", &[0, 1, 0, 3, 1, 0, 0, 0]), ".on=true");
    assert_eq!(check("bool on", &[0, 1, 0, 0, 1, 0, 0, 0, 0]), "it is 4 bytes longer than its type says");
    assert!(check("bool on", &[0, 1, 0, 0, 7]).contains("neither 0 nor 1"));
    assert!(check("string word", &[0, 1, 0, 0, 2, 0, 0, 0, b'h', b'i']).contains("no zero at its end"));
    assert!(check("bool on", &[0, 7, 0, 0, 1]).contains("XCDR2"));
}

#[test]
fn a_field_after_a_long_list_is_read_in_its_place() {
    for ty in ["uint8", "bool"] {
        let data = [&LITTLE_ENDIAN[..], &[1; 40], &[9]].concat();
        assert!(check(&format!("{ty}[40] all\nint8 last"), &data).ends_with(" .last=9"));
    }
}

#[test]
fn fields_are_aligned_in_either_byte_order() {
    let text = "int8 OFF = 0 # a constant\nbool on true\nInner[<=2] parts\nstring<=9 word\n===\nMSG: p/Inner\nint16 x";
    let little = [0, 1, 0, 0, 1, 0, 0, 0, 2, 0, 0, 0, 0xfe, 0xff, 3, 0, 3, 0, 0, 0, b'h', b'i', 0];
    let big = [0, 0, 0, 0, 1, 0, 0, 0, 0, 0, 0, 2, 0xff, 0xfe, 0, 3, 0, 0, 0, 3, b'h', b'i', 0];
    for data in [little, big] {
        assert_eq!(check(text, &data), ".on=true .parts.0.x=-2 .parts.1.x=3 .word=hi");
    }
    let message = serde_json::json!({"on": true, "parts": [{"x": -2}, {"x": 3}], "word": "hi"});
    assert_eq!(encode(&Definition::parse("p/M", text).unwrap(), &message), little);
    assert_eq!(check(text, &little[..22]), ENDS_EARLY);
}

#[test]
fn endless_types_and_counts_are_refused_at_once() {
    assert_eq!(check("M again", &[0, 1, 0, 0, 0]), "its types are nested too deeply");
    assert_eq!(check("E[] all\n===\nMSG: p/E", &[0, 1, 0, 0, 255, 255, 255, 255, 0]), ENDS_EARLY);
}
