//! Decimation schemes: cascades of low-pass filters, and the receive windows that they need.

use serde::{Deserialize, Serialize};

use crate::kaiser;

/// How a stage's taps are made. `scale` is the stage's gain at zero frequency.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Design {
    /// A Kaiser low-pass as long as its attenuation and transition demand.
    Attenuation { cutoff_hz: f64, transition_hz: f64, attenuation_db: f64, scale: f64 },
    /// A Kaiser low-pass of a given length and shape.
    Length { cutoff_hz: f64, num_taps: usize, beta: f64, scale: f64 },
    /// Taps used as they are.
    Taps(Vec<f64>),
}

impl Design {
    /// How many taps the filter would have, without making it. Saturates for absurd designs.
    pub fn num_taps(&self, input_rate_hz: f64) -> usize {
        match *self {
            Self::Attenuation { transition_hz, attenuation_db, .. } => {
                kaiser::length(attenuation_db, transition_hz / input_rate_hz) as usize
            }
            Self::Length { num_taps, .. } => num_taps,
            Self::Taps(ref taps) => taps.len(),
        }
    }

    /// The shape parameter of the Kaiser window, if there is one.
    pub fn beta(&self) -> Option<f64> {
        match *self {
            Self::Attenuation { attenuation_db, .. } => Some(kaiser::beta(attenuation_db)),
            Self::Length { beta, .. } => Some(beta),
            Self::Taps(_) => None,
        }
    }
}

/// Why a scheme cannot be made. Stages count from 0.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub enum SchemeError {
    #[error("there is no decimation scheme named {0:?}; the names are {names}", names = Scheme::NAMES.join(", "))]
    UnknownName(String),
    #[error("a decimation scheme has 1 to {most} stages, not {0}", most = Scheme::MAX_STAGES)]
    StageCount(usize),
    #[error("stage {stage} would have {taps} taps; a stage has 1 to {most}", most = Scheme::MAX_TAPS)]
    TapCount { stage: usize, taps: usize },
    #[error("stage {stage}: {parameter} is {value}, and must be {rule}")]
    Parameter { stage: usize, parameter: &'static str, value: f64, rule: String },
    #[error("the stages together decimate by, or span, more than {most} samples", most = Scheme::MAX_SPAN)]
    TooLong,
}

/// One filter of a scheme.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Stage {
    input_rate_hz: f64,
    decimation: usize,
    design: Design,
    taps: Vec<f64>,
}

impl Stage {
    fn new(stage: usize, input_rate_hz: f64, decimation: usize, design: Design) -> Result<Self, SchemeError> {
        let require = |holds: bool, parameter, value: f64, rule: &str| match holds && value.is_finite() {
            true => Ok(()),
            false => Err(SchemeError::Parameter { stage, parameter, value, rule: rule.into() }),
        };
        require(input_rate_hz > 0.0, "the input rate", input_rate_hz, "above 0")?;
        require(decimation > 0, "the decimation", decimation as f64, "at least 1")?;
        let kaiser = match design {
            Design::Attenuation { cutoff_hz, transition_hz, attenuation_db, scale } => {
                require(transition_hz > 0.0, "the transition", transition_hz, "above 0")?;
                require((8.0..=400.0).contains(&attenuation_db), "the attenuation", attenuation_db, "8 to 400 dB")?;
                Some((cutoff_hz, kaiser::beta(attenuation_db), scale))
            }
            Design::Length { cutoff_hz, beta, scale, .. } => Some((cutoff_hz, beta, scale)),
            Design::Taps(_) => None,
        };
        let num_taps = design.num_taps(input_rate_hz);
        if !(1..=Scheme::MAX_TAPS).contains(&num_taps) {
            return Err(SchemeError::TapCount { stage, taps: num_taps });
        }
        let mut taps = Vec::new();
        if let Some((cutoff_hz, beta, scale)) = kaiser {
            let nyquist_hz = input_rate_hz / 2.0;
            let rule = format!("between 0 and {nyquist_hz:.1} Hz, half the stage's input rate");
            require(cutoff_hz > 0.0 && cutoff_hz < nyquist_hz, "the cutoff", cutoff_hz, &rule)?;
            require((0.0..=100.0).contains(&beta), "beta", beta, "0 to 100")?;
            require(scale > 0.0, "the scale", scale, "above 0")?;
            taps = kaiser::low_pass(num_taps, cutoff_hz / input_rate_hz, beta, scale);
        } else if let Design::Taps(given) = &design {
            taps.clone_from(given);
        }
        taps.iter().try_for_each(|&tap| require(true, "a tap", tap, "a finite number"))?;
        Ok(Self { input_rate_hz, decimation, design, taps })
    }

    pub fn input_rate_hz(&self) -> f64 {
        self.input_rate_hz
    }

    pub fn output_rate_hz(&self) -> f64 {
        self.input_rate_hz / self.decimation as f64
    }

    pub fn decimation(&self) -> usize {
        self.decimation
    }

    pub fn design(&self) -> &Design {
        &self.design
    }

    /// The taps, scale included.
    pub fn taps(&self) -> &[f64] {
        &self.taps
    }

    /// The gain at zero frequency.
    pub fn gain(&self) -> f64 {
        match self.design {
            Design::Attenuation { scale, .. } | Design::Length { scale, .. } => scale,
            Design::Taps(_) => self.taps.iter().sum(),
        }
    }

    /// The gain for the worst input.
    fn most_gain(&self) -> f64 {
        self.taps.iter().map(|tap| tap.abs()).sum()
    }

    /// Only whole windows give an output.
    pub fn output_len(&self, input_len: usize) -> usize {
        input_len.checked_sub(self.taps.len()).map_or(0, |spare| spare / self.decimation + 1)
    }
}

/// The filters between the radio's sample rate and the rate of the range gates.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Scheme {
    name: Option<String>,
    stages: Vec<Stage>,
}

impl Scheme {
    pub const NAMES: [&str; 4] = ["two_stage", "four_stage", "gates_15km", "clear_frequency"];
    pub const MAX_STAGES: usize = 6;
    /// The most taps in one stage.
    pub const MAX_TAPS: usize = 1 << 15;
    /// The most input samples that one output may depend on, or stand for.
    pub const MAX_SPAN: usize = 1 << 22;

    /// Designs a scheme from each stage's decimation and design. A stage's input rate follows from those before it.
    pub fn new(input_rate_hz: f64, designs: impl IntoIterator<Item = (usize, Design)>) -> Result<Self, SchemeError> {
        let designs: Vec<_> = designs.into_iter().collect();
        if !(1..=Self::MAX_STAGES).contains(&designs.len()) {
            return Err(SchemeError::StageCount(designs.len()));
        }
        let (mut stages, mut stride, mut span) = (Vec::new(), 1_usize, 1);
        for (index, (decimation, design)) in designs.into_iter().enumerate() {
            let stage = Stage::new(index, input_rate_hz / stride as f64, decimation, design)?;
            span += (stage.taps.len() - 1) * stride;
            stride = stride.saturating_mul(decimation);
            if stride.max(span) > Self::MAX_SPAN {
                return Err(SchemeError::TooLong);
            }
            // Lag products go as the square of the gain, and must fit single precision.
            let value = stages.iter().chain([&stage]).map(Stage::most_gain).product();
            if value > 1e15 {
                let (parameter, rule) = ("the gain up to here", "at most 1e15".into());
                return Err(SchemeError::Parameter { stage: index, parameter, value, rule });
            }
            stages.push(stage);
        }
        Ok(Self { name: None, stages })
    }

    /// One of [`Self::NAMES`]. They are meant for 5 MS/s, and keep their decimations at any other rate.
    pub fn named(name: &str, input_rate_hz: f64) -> Result<Self, SchemeError> {
        let stage = |decimation, cutoff_hz, transition_hz, attenuation_db, scale| {
            (decimation, Design::Attenuation { cutoff_hz, transition_hz, attenuation_db, scale })
        };
        let designs = match name {
            "two_stage" => vec![stage(30, 10e3, 150e3, 115.0, 1e3), stage(50, 5e3, 30e3, 50.0, 1e4)],
            "four_stage" => vec![
                stage(10, 20e3, 150e3, 150.0, 10.0),
                stage(5, 10e3, 40e3, 80.0, 100.0),
                stage(6, 10e3, 15e3, 35.0, 100.0),
                stage(5, 5e3, 1e3, 9.0, 100.0),
            ],
            "gates_15km" => vec![
                stage(25, 10e3, 150e3, 115.0, 1e3),
                (20, Design::Length { cutoff_hz: 5e3, num_taps: 41, beta: 8.0, scale: 1e4 }),
            ],
            "clear_frequency" => vec![stage(15, 165e3, 100e3, 200.0, 1.0)],
            _ => return Err(SchemeError::UnknownName(name.into())),
        };
        Ok(Self { name: Some(name.into()), ..Self::new(input_rate_hz, designs)? })
    }

    pub fn name(&self) -> Option<&str> {
        self.name.as_deref()
    }

    pub fn stages(&self) -> &[Stage] {
        &self.stages
    }

    pub fn input_rate_hz(&self) -> f64 {
        self.stages[0].input_rate_hz
    }

    pub fn output_rate_hz(&self) -> f64 {
        self.input_rate_hz() / self.decimation() as f64
    }

    /// Input samples for each output sample.
    pub fn decimation(&self) -> usize {
        self.stages.iter().map(Stage::decimation).product()
    }

    /// The gain of all stages at zero frequency.
    pub fn gain(&self) -> f64 {
        self.stages.iter().map(Stage::gain).product()
    }

    /// Input samples from the start of a window to the instant on which output 0 is centred.
    pub fn lead(&self) -> usize {
        self.stages.iter().rev().fold(0, |lead, stage| lead * stage.decimation + stage.taps.len() / 2)
    }

    /// Input samples that one output depends on.
    pub fn span(&self) -> usize {
        span(&self.stages)
    }

    /// The one filter at the input rate that does the work of all stages: output `m` is the sum over `k` of tap `k`
    /// times input `m * decimation() + k`. There are [`Self::span`] taps, and they include the gain.
    pub fn collapsed_taps(&self) -> Vec<f64> {
        collapse(&self.stages)
    }

    /// The window to record for a sequence that listens for `rx_samples`.
    pub fn window_len(&self, rx_samples: usize) -> usize {
        (rx_samples + 2 * self.lead()).next_multiple_of(self.decimation())
    }

    /// Output samples from a window.
    pub fn output_len(&self, window_len: usize) -> usize {
        self.stages.iter().fold(window_len, |len, stage| stage.output_len(len))
    }
}

pub(crate) fn span(stages: &[Stage]) -> usize {
    stages.iter().rev().fold(1, |span, stage| (span - 1) * stage.decimation + stage.taps.len())
}

/// Convolves consecutive stages into one filter at the first one's input rate.
pub(crate) fn collapse(stages: &[Stage]) -> Vec<f64> {
    stages.iter().rev().fold(vec![1.0], |later, stage| {
        let mut taps = vec![0.0; (later.len() - 1) * stage.decimation + stage.taps.len()];
        for (index, weight) in later.iter().enumerate() {
            for (sum, tap) in taps[index * stage.decimation..].iter_mut().zip(&stage.taps) {
                *sum += weight * tap;
            }
        }
        taps
    })
}
