//! The terms of a campaign: which runs it makes, and what it sets out to show.

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

/// Which runs a campaign makes, and what it is to show.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Terms {
    pub seed: u64,
    /// Of all shards together.
    pub runs: u64,
    pub shard: Option<Shard>,
    pub sampling: Sampling,
    pub confidence: f64,
    /// The failure rate that is to be shown not to be exceeded.
    pub claim: Option<f64>,
    /// The most failing runs whose logs are kept.
    pub max_logs: u64,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, clap::ValueEnum)]
#[serde(rename_all = "snake_case")]
pub enum Sampling {
    /// From the scenario's distributions
    #[default]
    Random,
    /// Towards the situations that no run has met yet
    Directed,
    /// Chosen by a person or a search.
    #[value(skip)]
    Chosen,
}

/// Every `count`-th run, from the `number`-th. Shards are numbered from 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub struct Shard {
    pub number: u32,
    pub count: u32,
}

impl Shard {
    /// A campaign that is not split.
    const WHOLE: Self = Self { number: 1, count: 1 };
}

impl FromStr for Shard {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        if let Some((number, count)) = text.split_once('/')
            && let Ok(number) = number.parse()
            && let Ok(count) = count.parse()
            && (1..=count).contains(&number)
        {
            return Ok(Self { number, count });
        }
        Err("expected I/N with I from 1 to N, such as 2/8")
    }
}

impl TryFrom<String> for Shard {
    type Error = &'static str;

    fn try_from(text: String) -> Result<Self, Self::Error> {
        text.parse()
    }
}

impl From<Shard> for String {
    fn from(shard: Shard) -> Self {
        shard.to_string()
    }
}

impl fmt::Display for Shard {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{}/{}", self.number, self.count)
    }
}

impl Terms {
    /// For runs that a person or a search chose, of which no failure rate can be stated.
    pub fn chosen(seed: u64, runs: u64) -> Self {
        Self { seed, runs, shard: None, sampling: Sampling::Chosen, confidence: 0.95, claim: None, max_logs: 1 }
    }

    pub fn shard_or_whole(&self) -> Shard {
        self.shard.unwrap_or(Shard::WHOLE)
    }

    /// The indices of the shard's runs, in order.
    pub fn cases(&self) -> impl Iterator<Item = u64> + use<> {
        (self.first_case()..self.runs).step_by(self.shard_or_whole().count as usize)
    }

    /// How many [`Self::cases`] there are.
    pub fn runs_in_shard(&self) -> u64 {
        self.runs.saturating_sub(self.first_case()).div_ceil(self.shard_or_whole().count.into())
    }

    fn first_case(&self) -> u64 {
        u64::from(self.shard_or_whole().number) - 1
    }
}
