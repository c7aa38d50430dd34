//! Why a projection or a view of one cannot be made.

use crate::Kind;

#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub enum Error {
    #[error("there is no projection named {0:?}; the names are {names}", names = Kind::ALL.map(Kind::name).join(", "))]
    UnknownName(String),
    #[error("the {kind} projection needs {parameter}")]
    Missing { kind: Kind, parameter: &'static str },
    #[error("the {kind} projection has no use for {parameter}")]
    Unused { kind: Kind, parameter: &'static str },
    #[error("{parameter} is {value}, but must be {allowed}")]
    OutOfRange { parameter: &'static str, value: f64, allowed: &'static str },
    #[error("these parameters define no {kind} projection: {cause}")]
    IllPosed { kind: Kind, cause: String },
    #[error("a bounding latitude needs a map centred on a pole")]
    NotPolar,
    #[error("none of the places to be shown is on this {0} map")]
    NothingInView(Kind),
}
