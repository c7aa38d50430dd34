//! The standard modes, which are the files of `experiments/`, built in.

const MODES: &[Mode] = include!(concat!(env!("OUT_DIR"), "/modes.rs"));

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Mode {
    pub name: &'static str,
    /// Its experiment file.
    pub text: &'static str,
}

/// In alphabetical order.
pub fn modes() -> impl Iterator<Item = Mode> {
    MODES.iter().copied()
}

pub fn mode_names() -> impl Iterator<Item = &'static str> {
    modes().map(|mode| mode.name)
}

impl Mode {
    /// The comment on the file's first line.
    pub fn about(&self) -> &'static str {
        self.text.lines().next().unwrap_or_default().trim_start_matches("# ")
    }

    pub fn cpid(&self) -> u32 {
        let cpid = self.text.lines().find_map(|line| line.strip_prefix("cpid = ")?.parse().ok());
        cpid.expect("every standard mode has a plain cpid")
    }

    /// The keys that `--set` takes.
    pub fn arguments(&self) -> Vec<&'static str> {
        let params = self.text.lines().skip_while(|line| *line != "[params]").take_while(|line| !line.is_empty());
        params.filter_map(|line| Some(line.split_once(" = ")?.0)).collect()
    }
}
