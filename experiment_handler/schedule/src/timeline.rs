//! Which of the overlapping lines wins at each instant.

use std::collections::BinaryHeap;

use jiff::Timestamp;

use crate::Line;

/// An unbroken run of one line. A line that is interrupted has several.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Piece<'a> {
    pub start: Timestamp,
    /// `None` has no end.
    pub end: Option<Timestamp>,
    pub line: &'a Line,
}

/// A [`Piece`] as it is stored, with its line by index.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Stretch {
    pub start: Timestamp,
    pub end: Option<Timestamp>,
    pub index: usize,
}

/// The winner has the highest priority, then the latest start, then the last place in the file.
pub(crate) fn resolve(lines: &[Line]) -> Vec<Stretch> {
    let starts = lines.iter().enumerate().map(|(index, line)| (line.start, Some(index)));
    let mut events: Vec<_> = starts.chain(lines.iter().filter_map(|line| Some((line.end()?, None)))).collect();
    events.sort_unstable();

    let mut stretches: Vec<Stretch> = Vec::new();
    let mut begun = BinaryHeap::new();
    for together in events.chunk_by(|a, b| a.0 == b.0) {
        let time = together[0].0;
        begun.extend(together.iter().filter_map(|&(_, index)| Some((lines[index?].priority, time, index?))));
        while begun.peek().is_some_and(|&(.., index)| lines[index].end().is_some_and(|end| end <= time)) {
            begun.pop();
        }
        let winner = begun.peek().map(|&(.., index)| index);
        match stretches.last_mut().filter(|last| last.end.is_none()) {
            Some(running) if Some(running.index) == winner => continue,
            Some(running) => running.end = Some(time),
            None => {}
        }
        stretches.extend(winner.map(|index| Stretch { start: time, end: None, index }));
    }
    stretches
}
