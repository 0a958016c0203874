//! Assertions that show what they found when they fail.

use std::fmt::Debug;
use std::ops::RangeBounds;

#[track_caller]
pub fn assert_contains(text: &str, words: &str) {
    assert!(text.contains(words), "{words:?} is not in:\n{text}");
}

#[track_caller]
pub fn assert_lacks(text: &str, words: &str) {
    assert!(!text.contains(words), "{words:?} is in:\n{text}");
}

#[track_caller]
pub fn assert_starts_with(text: &str, words: &str) {
    assert!(text.starts_with(words), "{words:?} is not at the start of:\n{text}");
}

#[track_caller]
pub fn assert_ends_with(text: &str, words: &str) {
    assert!(text.ends_with(words), "{words:?} is not at the end of:\n{text}");
}

#[track_caller]
pub fn assert_close(found: f64, expected: f64, tolerance: f64) {
    assert!((found - expected).abs() < tolerance, "{found} is not within {tolerance} of {expected}");
}

#[track_caller]
pub fn assert_above<T: PartialOrd + Debug>(found: T, bound: T) {
    assert!(found > bound, "{found:?} is not above {bound:?}");
}

#[track_caller]
pub fn assert_below<T: PartialOrd + Debug>(found: T, bound: T) {
    assert!(found < bound, "{found:?} is not below {bound:?}");
}

#[track_caller]
pub fn assert_in_range<T: PartialOrd + Debug>(found: T, range: impl RangeBounds<T> + Debug) {
    assert!(range.contains(&found), "{found:?} is not in {range:?}");
}
