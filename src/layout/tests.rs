use glam::DVec2;

use super::row::Row;
use super::{Assessment, Plan};
use crate::base::source::{FileKind, Library, Opened, Source};
use crate::cell::Cell;

/// The shipped cell. Each edit replaces the text from its first string up to its second.
fn cell(edits: &[(&str, &str, &str)]) -> Cell {
    let mut library = Library::default();
    let shipped = library.open(FileKind::Cell, "welding-cell").unwrap();
    let mut text = shipped.source.text().to_owned();
    for (from, to, new) in edits {
        let start = text.find(from).unwrap();
        text.replace_range(start..start + text[start..].find(to).unwrap(), new);
    }
    Cell::load(&Opened { source: Source::new("cell", text).into(), ..shipped }, &mut library).unwrap()
}

const NO_BARRIER: (&str, &str, &str) = ("Barrier(", "Scanner(", "");
const NO_SCANNER: (&str, &str, &str) = ("Scanner(", "\n    ],", "");
const NO_FIXTURE: (&str, &str, &str) = ("fixtures: [", "places: {", "fixtures: [],");
const ALL_ROUND: (&str, &str, &str) = ("field_of_view", ", step", "field_of_view: 360");
const WIDE_FIELD: (&str, &str, &str) = (r#"fields: [("#, "],", r#"fields: [(name: "near", below: 5)"#);

fn row<'a>(assessment: &'a Assessment, safeguard: &str, hazard: &str) -> &'a Row {
    assessment.rows.iter().find(|row| row.safeguard == safeguard && row.hazard == hazard).unwrap()
}

#[test]
fn distances_to_the_sparks_are_those_worked_out_by_hand() {
    let assessment = Assessment::of(&cell(&[]));
    // T is 0.06 s, at 2 m/s; the spot is 2.3 m behind the beams.
    let barrier = row(&assessment, "barrier", "spark range");
    assert_eq!((barrier.required, barrier.actual, barrier.met), (0.248, 1.8, true));
    // T is 0.11 s.
    let field = row(&assessment, "lidar, field near", "spark range");
    assert_eq!((field.required, field.required_2010), (1.476, Some(1.356)));
}

#[test]
fn the_sweep_includes_the_part_and_a_faster_program_needs_more_room() {
    let distances = |edits| {
        let assessment = Assessment::of(&cell(edits));
        let row = row(&assessment, "barrier", "arm's sweep");
        (row.required, row.actual)
    };
    let (shipped, faster) = (distances(&[]), distances(&[("Home(speed", ")", "Home(speed: 3")]));
    // A part in a station ends 0.07 m behind the beams, and the gripper 0.33 m.
    assert!(shipped.1 < 0.07 && faster.1 == shipped.1 && faster.0 > shipped.0, "{shipped:?} {faster:?}");
}

#[test]
fn a_wide_field_on_an_open_floor_meets_everything() {
    let assessment = Assessment::of(&cell(&[NO_BARRIER, NO_FIXTURE, ALL_ROUND, WIDE_FIELD]));
    assert!(assessment.is_met() && assessment.blind_area == 0.0, "{:?}", assessment.rows);
    // The spot is 0.15 m from the scanner and sparks fly 0.5 m. The grid may only err on the safe side.
    assert!((4.28..=4.35).contains(&row(&assessment, "lidar, field near", "spark range").actual));
}

#[test]
fn a_fixture_hides_the_floor_behind_it_unless_the_rays_pass_over() {
    let behind = DVec2::new(1.5, 0.75);
    let is_blind = |edits| Assessment::of(&cell(edits)).blind.points().any(|point| point.distance(behind) < 0.04);
    assert!(is_blind(&[WIDE_FIELD]));
    assert!(!is_blind(&[WIDE_FIELD, ("at: (0, 1.9, 0.3)", ", facing", "at: (0, 1.9, 0.95)")]));
}

#[test]
fn a_field_far_wider_than_the_cell_hides_no_blind_spot() {
    let vast =
        [("range: 5.5", ",", "range: 100"), (WIDE_FIELD.0, WIDE_FIELD.1, r#"fields: [(name: "near", below: 99)"#)];
    let (wide, vast) = (Assessment::of(&cell(&[WIDE_FIELD])), Assessment::of(&cell(&vast)));
    assert!(wide.blind_area > 0.3 && vast.blind_area == wide.blind_area, "{} {}", wide.blind_area, vast.blind_area);
}

#[test]
fn without_a_scanner_all_the_floor_is_blind() {
    let assessment = Assessment::of(&cell(&[NO_SCANNER]));
    // The fences hold 10.9 m², less the fixtures and a leg's radius around everything.
    assert!((8.0..8.8).contains(&assessment.floor_area), "{}", assessment.floor_area);
    assert_eq!((assessment.blind_area, assessment.blind_spots.len()), (assessment.floor_area, 1));
    assert!(!row(&assessment, "blind floor", "arm's sweep").met);
}

#[test]
fn a_cell_with_nothing_but_a_robot_falls_short_and_can_be_drawn() {
    let no_welder = [("machines: [(", "safeguards: [", ""), (r#"(action: "holdInWelder""#, "\n", "")];
    let cell = cell(&[&no_welder[..], &[NO_BARRIER, NO_SCANNER, NO_FIXTURE]].concat());
    let assessment = Assessment::of(&cell);
    assert_eq!((assessment.rows.len(), assessment.is_met()), (1, false));
    assert!(Plan::new(&cell).svg(Some(&assessment), &[], &[]).contains("FALLS SHORT"));
}

#[test]
fn the_plan_is_small_and_can_share_a_page() {
    let cell = cell(&[]);
    let (plan, assessment) = (Plan::new(&cell), Assessment::of(&cell));
    let walk = (0..10_000).map(|step| [-0.9, f64::from(step) / 2e3 - 3.0]).chain([[f64::NAN; 2]]).collect();
    let (paths, marks) = ([("<script>".to_owned(), walk), ("none".into(), vec![])], [("\"hit\"".into(), [0.0, 1.0])]);
    let (bare, full) = (plan.svg(None, &paths, &marks), plan.svg(Some(&assessment), &paths, &marks));
    assert!(bare.len() < 6_000 && full.len() < 25_000, "{} {}", bare.len(), full.len());
    for unwanted in [" id=", "<style", "<script", "\"hit", "NaN"] {
        assert!(!full.contains(unwanted), "{unwanted}");
    }
    assert!(bare.contains("&#60;script&#62;") && bare.contains("workbench"));
}

fn scanner_at(height: &str) -> Assessment {
    let at = format!("at: (0, 1.9, {height})");
    Assessment::of(&cell(&[NO_BARRIER, NO_FIXTURE, ALL_ROUND, WIDE_FIELD, ("at: (0, 1.9, 0.3)", ", facing", &at)]))
}

#[test]
fn a_scanner_too_high_or_too_low_counts_for_nothing() {
    for height in ["1.01", "2.5", "0"] {
        let assessment = scanner_at(height);
        let field = row(&assessment, "lidar, field near", "spark range");
        assert_eq!((field.met, field.actual), (false, 0.0));
        assert!(field.note.starts_with(&format!("doesn't count: its height is {height} m")), "{}", field.note);
        assert!(assessment.floor_area > 1.0 && assessment.blind_area == assessment.floor_area);
    }
}

#[test]
fn a_scanner_that_a_person_could_crawl_under_counts_with_a_note() {
    for (height, has_note) in [("0.3", false), ("0.31", true), ("1.0", true)] {
        let assessment = scanner_at(height);
        assert!(assessment.is_met());
        assert_eq!(assessment.rows[0].note.contains("crawl under"), has_note);
    }
}

#[test]
fn noise_above_a_scanners_tolerance_adds_to_its_distance() {
    let assessment = Assessment::of(&cell(&[("tolerance: 0.1", ",", "tolerance: 0.1, noise: 0.3")]));
    assert_eq!(row(&assessment, "lidar, field near", "spark range").required, 1.676);
}

#[test]
fn a_barrier_that_a_person_can_get_under_over_or_through_counts_for_nothing() {
    let judge = |beams: &str| {
        let assessment = Assessment::of(&cell(&[NO_FIXTURE, ("lowest: 0.92", ", response_time", beams)]));
        row(&assessment, "barrier", "spark range").clone()
    };
    for (beams, words) in [
        ("lowest: 0.92, pitch: 0.03, beams: 30", "the 0.92 m that are open below"),
        ("lowest: 2.5, pitch: 0.03, beams: 1", "the 2.50 m that are open below"),
        ("lowest: 0.1, pitch: 0.03, beams: 5", "can step over"),
        ("lowest: 0.3, pitch: 1.5, beams: 2", "can climb between"),
    ] {
        let row = judge(beams);
        assert!(!row.met && row.note.contains(words), "{}", row.note);
    }
    for beams in
        ["lowest: 0.3, pitch: 0.3, beams: 4", "lowest: 0.3, pitch: 0.4, beams: 3", "lowest: 0.4, pitch: 0.5, beams: 2"]
    {
        assert!(judge(beams).met, "{beams}");
    }
}

#[test]
fn a_mat_that_nobody_need_step_on_counts_for_nothing() {
    let note = |corners: &str| {
        let mat = format!(
            r#"Mat(name: "mat", signal: "mat", area: Rectangle({corners}), response_time: 0.03, release_time: 0),"#
        );
        let block = r#"fixtures: [(name: "crate", kind: Machine, at: (-4.5, 4.5, 0), size: (1, 1, 1))],"#;
        let edits = [(NO_BARRIER.0, NO_BARRIER.1, &*mat), (NO_FIXTURE.0, NO_FIXTURE.1, block)];
        row(&Assessment::of(&cell(&edits)), "mat", "spark range").note.clone()
    };
    assert!(note("(-5, -5), (-4, -4)").starts_with("T = "));
    assert!(note("(-5, -5), (-4, -4.7)").contains("can stride over"));
    assert!(note("(-5, 4), (-4, 5)").contains("fixtures cover it"));
}

#[test]
fn a_robot_that_keeps_above_its_table_has_blind_floor_round_it() {
    let table = r#"fixtures: [(name: "table", kind: Bench, at: (0.5, 1.2, 0), size: (3, 3.4, 0.7))],"#;
    let no_places = ("places: {", "exit:", r#"places: {"gap": (at: (-4, -4), facing: 90)},"#);
    let assessment = Assessment::of(&cell(&[NO_BARRIER, NO_SCANNER, (NO_FIXTURE.0, NO_FIXTURE.1, table), no_places]));
    assert!(!row(&assessment, "blind floor", "arm's sweep").met);
}
