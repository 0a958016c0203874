//! Cubes, which let one short condition stand for many observations.
//!
//! A cube allows a set of values for each variable, and contains every combination of them. As a condition it is a
//! conjunction with one test for each variable, such as `door & (mode=run | mode=slow)`.

use super::port::Port;

/// A value for each variable, as its position in the variable's type.
pub type Observation = Vec<u8>;

pub struct Cube {
    /// For each variable, the set of its allowed values: bit `n` stands for value `n`.
    allowed: Vec<u64>,
}

/// A variable that a cube may be widened along.
#[derive(Clone, Copy)]
pub struct FreeVariable {
    pub position: usize,
    /// From 1 to 64.
    pub value_count: usize,
}

impl FreeVariable {
    fn all_values(self) -> u64 {
        u64::MAX >> (64 - self.value_count)
    }
}

/// Cubes that together contain all the observations. Each is grown greedily for as long as it is acceptable.
pub fn cover(observations: &[&Observation], free: &[FreeVariable], is_acceptable: impl Fn(&Cube) -> bool) -> Vec<Cube> {
    let mut cubes: Vec<Cube> = Vec::new();
    for observation in observations {
        if cubes.iter().any(|cube| cube.contains(observation)) {
            continue;
        }
        let mut cube = Cube::of(observation);
        cube.grow(free, &is_acceptable);
        cube.drop_unused_values(free, observations);
        cubes.retain(|earlier| observations.iter().any(|other| earlier.contains(other) && !cube.contains(other)));
        cubes.push(cube);
    }
    cubes
}

impl Cube {
    /// The cube that contains nothing else.
    fn of(observation: &Observation) -> Self {
        Self { allowed: observation.iter().map(|value| 1 << value).collect() }
    }

    pub fn contains(&self, observation: &Observation) -> bool {
        self.allowed.iter().zip(observation).all(|(values, value)| values >> value & 1 == 1)
    }

    /// How many observations it contains.
    pub fn volume(&self) -> usize {
        self.allowed.iter().map(|values| values.count_ones() as usize).fold(1, usize::saturating_mul)
    }

    /// First tries to do without whole variables, starting from the last so that the inputs are kept longest.
    /// Then tries to add single values.
    fn grow(&mut self, free: &[FreeVariable], is_acceptable: &impl Fn(&Cube) -> bool) {
        for variable in free.iter().rev() {
            self.try_to_allow(variable.position, variable.all_values(), is_acceptable);
        }
        for variable in free {
            for value in 0..variable.value_count {
                self.try_to_allow(variable.position, 1 << value, is_acceptable);
            }
        }
    }

    fn try_to_allow(&mut self, position: usize, values: u64, is_acceptable: &impl Fn(&Cube) -> bool) {
        let before = self.allowed[position];
        self.allowed[position] |= values;
        if self.allowed[position] != before && !is_acceptable(self) {
            self.allowed[position] = before;
        }
    }

    /// Values that came along without adding an observation would only puzzle a reader.
    fn drop_unused_values(&mut self, free: &[FreeVariable], observations: &[&Observation]) {
        let covered: Vec<_> = observations.iter().filter(|observation| self.contains(observation)).collect();
        for variable in free {
            let position = variable.position;
            if self.allowed[position] != variable.all_values() {
                self.allowed[position] = covered.iter().fold(0, |used, observation| used | 1 << observation[position]);
            }
        }
    }

    /// As a table's file writes a guard.
    pub fn condition(&self, variables: &[Port]) -> String {
        let tests: Vec<String> =
            variables.iter().zip(&self.allowed).filter_map(|(variable, values)| test_of(variable, *values)).collect();
        if tests.is_empty() { "true".into() } else { tests.join(" & ") }
    }
}

/// The shortest test that a variable has one of a set of values. If the set is all of them, it needs none.
fn test_of(variable: &Port, set: u64) -> Option<String> {
    let mut allowed = Vec::new();
    let mut barred = Vec::new();
    for (position, value) in variable.ty.values().into_iter().enumerate() {
        if set >> position & 1 == 1 {
            allowed.push(value);
        } else {
            barred.push(value);
        }
    }
    if barred.is_empty() {
        return None;
    }
    let name = &variable.name;
    let comparisons = |operator: &str, values: &[&str]| -> Vec<String> {
        values.iter().map(|value| format!("{name}{operator}{value}")).collect()
    };
    Some(match allowed[..] {
        ["true"] => name.clone(),
        ["false"] => format!("!{name}"),
        [value] => format!("{name}={value}"),
        _ if barred.len() < allowed.len() => comparisons("!=", &barred).join(" & "),
        _ => format!("({})", comparisons("=", &allowed).join(" | ")),
    })
}
