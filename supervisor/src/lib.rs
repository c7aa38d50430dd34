//! Starting, watching and stopping the stages.
