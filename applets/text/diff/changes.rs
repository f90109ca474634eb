//! Finds the changes between two files, by Myers's algorithm in linear space.

use super::super::lines::without_end;
use super::Settings;
use super::text_file::{TextFile, normalized};
use crate::prelude::*;
use std::borrow::Cow;
use std::ops::Range;
use text::index::Index;

/// A search that has cost this many edits settles for a good place to split, not the best.
const MOST_EDITS: isize = 4096;

#[derive(Clone)]
pub struct Change {
    /// The lines of the old file, and those that replace them.
    pub lines: [Range<usize>; 2],
    pub is_ignored: bool,
}

pub fn between(files: &[TextFile; 2], settings: &Settings) -> Vec<Change> {
    let [old, new] = [&files[0].lines[..], &files[1].lines[..]];
    // Identical ends play no part, except for the lines that are shown as context.
    let head = old.iter().zip(new).take_while(|(a, b)| a == b).count().saturating_sub(settings.context);
    let tail = old[head..].iter().rev().zip(new[head..].iter().rev()).take_while(|(a, b)| a == b).count();
    let tail = tail.saturating_sub(settings.context);
    let classes = classify([&old[head..old.len() - tail], &new[head..new.len() - tail]], settings);
    let mut changed = mark(&classes, settings.opts.minimal);
    let [first, second] = &mut changed;
    slide(first, &classes[0], second);
    slide(second, &classes[1], first);
    let (mut changes, mut at) = (Vec::new(), [0, 0]);
    while at[0] < classes[0].len() || at[1] < classes[1].len() {
        let ends = [0, 1].map(|side| run_end(&changed[side], at[side]));
        if ends != at {
            let lines = [0, 1].map(|side| head + at[side]..head + ends[side]);
            let is_ignored =
                (0..2).all(|side| files[side].lines[lines[side].clone()].iter().all(|line| is_ignored(line, settings)));
            changes.push(Change { lines, is_ignored });
        }
        at = ends.map(|end| end + 1);
    }
    changes
}

fn is_ignored(line: &[u8], settings: &Settings) -> bool {
    settings.opts.ignore_blank && matches!(*normalized(line, settings.opts), [] | [b'\n'])
        || settings.ignored.as_ref().is_some_and(|regex| regex.is_match(without_end(line, b'\n')))
}

/// Numbers the lines so that equal ones have the same number.
fn classify(files: [&[&[u8]]; 2], settings: &Settings) -> [Vec<usize>; 2] {
    let mut index = Index::default();
    let (mut known, mut classes) = (Vec::<(u32, Cow<[u8]>)>::new(), [Vec::new(), Vec::new()]);
    for (lines, classes) in files.into_iter().zip(&mut classes) {
        for line in lines {
            let normalized = normalized(line, settings.opts);
            let hash = text::bytes::hash(&normalized);
            let found = index.find(hash, |class| known[class].0 == hash && known[class].1 == normalized);
            classes.push(found.unwrap_or_else(|| {
                known.push((hash, normalized));
                index.push(hash, &|class| known[class].0)
            }));
        }
    }
    classes
}

/// Which lines of each file are changed.
fn mark(classes: &[Vec<usize>; 2], is_minimal: bool) -> [Vec<bool>; 2] {
    // A line with no match in the other file is changed for sure, and is kept out of the search.
    let mut found_in = vec![[false; 2]; classes[0].len() + classes[1].len()];
    (0..2).for_each(|side| classes[side].iter().for_each(|&class| found_in[class][side] = true));
    let kept = [0, 1]
        .map(|side| (0..classes[side].len()).filter(|&at| found_in[classes[side][at]][1 - side]).collect::<Vec<_>>());
    let [old, new] = [0, 1].map(|side| kept[side].iter().map(|&at| classes[side][at]).collect::<Vec<_>>());
    let mut changed = [0, 1].map(|side| vec![true; classes[side].len()]);
    let mut reach = [0, 1].map(|_| vec![0; old.len() + new.len() + 3]);
    let mut pending = vec![([0, 0], [old.len(), new.len()])];
    while let Some((mut start, mut end)) = pending.pop() {
        while start[0] < end[0] && start[1] < end[1] {
            let same = if old[start[0]] == new[start[1]] {
                start = start.map(|at| at + 1);
                start.map(|at| at - 1)
            } else if old[end[0] - 1] == new[end[1] - 1] {
                end = end.map(|at| at - 1);
                end
            } else {
                let [x, y] = middle(&old[start[0]..end[0]], &new[start[1]..end[1]], &mut reach, is_minimal);
                let middle = [start[0] + x, start[1] + y];
                pending.extend_from_slice(&[(middle, end), (start, middle)]);
                break;
            };
            (0..2).for_each(|side| changed[side][kept[side][same[side]]] = false);
        }
    }
    changed
}

/// A point on a shortest way through, found by searching from both ends until they meet.
/// For each diagonal, `reach` holds how far into `old` each search has come.
fn middle(old: &[usize], new: &[usize], reach: &mut [Vec<isize>; 2], is_minimal: bool) -> [usize; 2] {
    let (width, height) = (old.len() as isize, new.len() as isize);
    let slot = |diagonal: isize| (diagonal + height + 1) as usize;
    let point = |x: isize, diagonal: isize| [x as usize, (x - diagonal) as usize];
    let mut spans = [(0, 0), (width - height, width - height)];
    reach[0][slot(0)] = 0;
    reach[1][slot(width - height)] = width;
    for round in 2isize.. {
        let way = (round % 2) as usize;
        let (unreached, (low, high)) = ([-1, isize::MAX][way], spans[way]);
        let widen = |edge: isize, limit: isize, step: isize| if edge == limit { edge - step } else { edge + step };
        spans[way] = (widen(low, -height, -1), widen(high, width, 1));
        let mut diagonal = spans[way].1;
        while diagonal >= spans[way].0 {
            let earlier = |each: isize| if (low..=high).contains(&each) { reach[way][slot(each)] } else { unreached };
            let (below, above) = (earlier(diagonal - 1), earlier(diagonal + 1));
            let mut x = if way == 0 { above.max(below + 1) } else { below.min(above - 1) };
            let (behind, step) = [(0, 1), (1, -1)][way];
            while old
                .get((x - behind) as usize)
                .is_some_and(|class| new.get((x - diagonal - behind) as usize) == Some(class))
            {
                x += step;
            }
            reach[way][slot(diagonal)] = x;
            let (other_low, other_high) = spans[1 - way];
            let can_meet = (other_low..=other_high).contains(&diagonal) && (diagonal - other_low) % 2 == 0;
            if can_meet && reach[1][slot(diagonal)] <= reach[0][slot(diagonal)] {
                return point(x, diagonal);
            }
            diagonal -= 2;
        }
        if round > 2 * MOST_EDITS && !is_minimal {
            let points = (spans[0].0..=spans[0].1).step_by(2).map(|diagonal| point(reach[0][slot(diagonal)], diagonal));
            if let Some(best) = points.filter(|&[x, y]| x <= old.len() && y <= new.len()).max_by_key(|[x, y]| x + y) {
                return best;
            }
        }
    }
    [old.len(), 0]
}

fn run_end(changed: &[bool], mut at: usize) -> usize {
    while changed.get(at) == Some(&true) {
        at += 1;
    }
    at
}

fn run_start(changed: &[bool], mut at: usize) -> usize {
    while at > 0 && changed[at - 1] {
        at -= 1;
    }
    at
}

/// Where equal lines leave a choice, moves each run of changes so that it joins its neighbours, and then as far down
/// as it goes, or to where the other file has changes too.
fn slide(changed: &mut [bool], classes: &[usize], other: &[bool]) {
    // For each count of unchanged lines, whether the other file has changes after that many.
    let mut faces_change = vec![false];
    for &is_changed in other {
        if is_changed {
            faces_change.pop();
        }
        faces_change.push(is_changed);
    }
    let (mut start, mut unchanged) = (0, 0);
    while start < changed.len() {
        let mut end = run_end(changed, start);
        if end == start {
            start += 1;
            unchanged += 1;
            continue;
        }
        let best_end = loop {
            let len = end - start;
            while start > 0 && classes[start - 1] == classes[end - 1] {
                changed[start - 1] = true;
                changed[end - 1] = false;
                start = run_start(changed, start);
                end -= 1;
                unchanged -= 1;
            }
            let mut facing = faces_change[unchanged].then_some(end);
            while end < changed.len() && classes[start] == classes[end] {
                changed[start] = false;
                changed[end] = true;
                start += 1;
                end = run_end(changed, end);
                unchanged += 1;
                facing = faces_change[unchanged].then_some(end).or(facing);
            }
            if end - start == len {
                break facing.unwrap_or(end);
            }
        };
        while end > best_end {
            changed[start - 1] = true;
            changed[end - 1] = false;
            start -= 1;
            end -= 1;
            unchanged -= 1;
        }
        start = end;
    }
}
