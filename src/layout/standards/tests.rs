use super::Heights;
use super::iso13855::{Edition, Formula, coarsest_resolution, over_a_curtain, through_a_curtain};
use super::iso13857::{arm_through, over_a_fence};

#[track_caller]
fn check(metres: f64, millimetres: f64) {
    assert!((metres * 1e3 - millimetres).abs() < 1e-6, "{metres}");
}

fn curtain(resolution: f64, time: f64) -> f64 {
    Formula::upright(time, through_a_curtain(resolution)).distance()
}

fn at(height: f64) -> Heights {
    Heights { low: height, high: height }
}

#[test]
fn curtains_match_the_worked_examples() {
    check(curtain(0.014, 0.32), 512.0);
    check(curtain(0.030, 0.2), 500.0);
    check(curtain(0.030, 0.564), 1030.4);
    let shown = Formula::upright(0.2, through_a_curtain(0.03)).to_string();
    assert_eq!(shown, "K T + C = 1.6 × 0.200 + 0.128 = 0.448 m, but at least 0.5 m");
}

#[test]
fn scanners_match_the_worked_examples_of_both_editions() {
    check(Formula::level(Edition::Of2010, 0.3, 0.1, 0.606).distance(), 2149.6);
    check(Formula::level(Edition::Of2024, 0.3, 0.1, 0.606).distance(), 2269.6);
}

#[test]
fn each_formula_keeps_to_its_limits() {
    check(curtain(0.010, 0.01), 100.0);
    check(curtain(0.010, 0.1), 200.0);
    check(curtain(0.040, 0.1), 408.0);
    check(curtain(0.041, 0.1), 1010.0);
    check(Formula::level(Edition::Of2010, 1.0, 0.0, 0.0).distance(), 850.0);
    check(coarsest_resolution(0.15), 60.0);
    check(coarsest_resolution(0.9), 70.0);
    check(arm_through(at(0.2), at(0.6)), 750.0);
    check(arm_through(at(0.2), at(1.1)), 0.0);
}

#[test]
fn between_a_tables_rows_and_columns_the_longer_reach_counts() {
    check(over_a_fence(1.8, at(1.2)), 700.0);
    check(over_a_fence(1.99, at(1.0)), 0.0);
    check(over_a_fence(1.99, at(1.01)), 700.0);
    check(over_a_fence(1.79, at(1.0)), 800.0);
    check(over_a_fence(2.0, at(2.59)), 600.0);
    check(over_a_fence(2.2, Heights { low: 0.0, high: 3.0 }), 400.0);
    check(over_a_fence(0.7, at(1.0)), 1500.0);
    check(over_a_fence(1.0, at(2.8)), 0.0);
    check(over_a_curtain(1.4, at(1.0)), 700.0);
    check(over_a_curtain(1.59, at(1.3)), 850.0);
    check(over_a_curtain(2.4, at(2.45)), 100.0);
    check(over_a_curtain(3.0, at(2.45)), 0.0);
}

/// The sums of the published columns, from the lowest top on, catch a slip in any one figure.
#[test]
fn the_tables_add_up_and_a_higher_top_never_gives_a_longer_reach() {
    let check_table = |reach: fn(f64, Heights) -> f64, odd_row: u16, sums: &[(u16, f64)]| {
        let heights = || (0..=2600).step_by(200).chain([odd_row]).map(|height| at(f64::from(height) / 1e3));
        for (top, sum) in sums {
            let top = f64::from(*top) / 1e3;
            check(heights().map(|hazard| reach(top, hazard)).sum(), *sum);
            assert!(heights().all(|hazard| reach(top + 0.2, hazard) <= reach(top, hazard)));
        }
    };
    check_table(
        over_a_curtain,
        2500,
        &[
            (900, 12250.0),
            (1000, 11150.0),
            (1100, 9500.0),
            (1200, 8600.0),
            (1300, 6950.0),
            (1400, 6600.0),
            (1600, 4150.0),
            (1800, 2800.0),
            (2000, 1350.0),
            (2200, 650.0),
            (2400, 200.0),
            (2600, 0.0),
        ],
    );
    check_table(
        over_a_fence,
        2700,
        &[
            (1000, 18800.0),
            (1200, 16500.0),
            (1400, 11200.0),
            (1600, 8200.0),
            (1800, 6000.0),
            (2000, 3400.0),
            (2200, 1600.0),
            (2400, 900.0),
            (2500, 200.0),
            (2700, 0.0),
        ],
    );
}

/// Each row of the table that follows `words` in a page of Markdown, with the numbers in its cells.
fn table_after(page: &str, words: &str) -> Vec<Vec<f64>> {
    let (_, rest) = page.split_once(words).unwrap();
    let lines = rest.lines().skip_while(|line| !line.starts_with('|')).take_while(|line| line.starts_with('|'));
    let numbers = |line: &str| line.split(['|', '*', ' ']).filter_map(|cell| cell.parse().ok()).collect();
    lines.filter(|line| !line.starts_with("|---")).map(numbers).collect()
}

#[test]
#[ignore = "STANDARDS_PAGE must name the page from which the tables were taken"]
fn every_figure_of_the_tables_is_that_of_their_source() {
    let page = std::fs::read_to_string(std::env::var("STANDARDS_PAGE").unwrap()).unwrap();
    let check_table = |words: &str, reach: fn(f64, Heights) -> f64| {
        let table = table_after(&page, words);
        let (tops, rows) = table.split_first().unwrap();
        assert_eq!(rows.len(), 15);
        for row in rows {
            assert_eq!(row.len(), tops.len() + 1);
            for (top, distance) in tops.iter().zip(&row[1..]) {
                check(reach(top / 1e3, at(row[0] / 1e3)), *distance);
            }
        }
    };
    check_table("Reach over an upright field", over_a_curtain);
    check_table("reach over a fence", over_a_fence);
}
