//! A parsed pattern. Nodes sit in one list, children first, so that nothing recurses to measure or drop them.

use super::Flags;
use super::set::{Assertion, Set};
use crate::charset::Char;
use std::prelude::v1::*;

pub type NodeId = u32;

pub const UNBOUNDED: u32 = u32::MAX;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Look {
    Ahead,
    Behind,
    /// Matches once, and gives nothing back.
    Atomic,
}

pub enum Node {
    Char(Char),
    /// A small ASCII letter, in either case.
    Letter(u8),
    Set(u32),
    Assert(Assertion),
    Sequence(Vec<NodeId>),
    Choice(Vec<NodeId>),
    Group(NodeId, u32),
    Repeat {
        body: NodeId,
        least: u32,
        most: u32,
        greedy: bool,
    },
    Reference {
        group: u32,
        ignore_case: bool,
    },
    Look {
        body: NodeId,
        look: Look,
        negated: bool,
    },
    /// Matches the pattern of a group again.
    Call(u32),
    /// Whether the group has matched is as the flag says.
    Captured(u32, bool),
    /// `(*SKIP)`: if what follows fails, the search goes on from here.
    Skip,
    /// `\K`: the match starts here.
    Restart,
    /// `\G`: where the search started.
    Origin,
}

#[derive(Default)]
pub struct Tree {
    nodes: Vec<Node>,
    /// For each node, the fewest and the most characters it can match.
    lengths: Vec<(u32, u32)>,
    pub sets: Vec<Set>,
    pub root: NodeId,
    pub groups: usize,
    pub flags: Flags,
    /// Whether a DFA can match it exactly.
    pub is_regular: bool,
    /// Whether it matches only at the start of the text.
    pub is_anchored: bool,
    /// Whether what matches from a position on depends on the way there.
    pub has_references: bool,
    pub moves_start: bool,
    /// Whether an assertion cares for more than the edges of the text.
    pub looks_at_neighbours: bool,
}

impl Tree {
    pub fn node(&self, id: NodeId) -> &Node {
        &self.nodes[id as usize]
    }

    pub fn length(&self, id: NodeId) -> (u32, u32) {
        self.lengths[id as usize]
    }

    #[inline(never)]
    pub fn add(&mut self, node: Node) -> NodeId {
        match node {
            Node::Reference { .. } | Node::Captured(..) | Node::Skip => {
                self.is_regular = false;
                self.has_references = true;
            }
            Node::Look { .. } | Node::Call(_) | Node::Origin => self.is_regular = false,
            Node::Restart => self.moves_start = true,
            Node::Assert(Assertion::TextStart | Assertion::TextEnd) => {}
            Node::Assert(_) => self.looks_at_neighbours = true,
            _ => {}
        }
        self.lengths.push(self.measure(&node));
        self.nodes.push(node);
        self.nodes.len() as NodeId - 1
    }

    pub fn add_set(&mut self, set: Set) -> NodeId {
        self.sets.push(set);
        self.add(Node::Set(self.sets.len() as u32 - 1))
    }

    /// A `Sequence` or `Choice` of the parts, or the only part itself.
    pub fn join(&mut self, parts: Vec<NodeId>, node: fn(Vec<NodeId>) -> Node) -> NodeId {
        if let [only] = parts[..] { only } else { self.add(node(parts)) }
    }

    fn measure(&self, node: &Node) -> (u32, u32) {
        match *node {
            Node::Char(_) | Node::Letter(_) | Node::Set(_) => (1, 1),
            Node::Sequence(ref parts) => parts.iter().fold((0, 0), |(least, most), &part| {
                (self.length(part).0.saturating_add(least), self.length(part).1.saturating_add(most))
            }),
            Node::Choice(ref parts) => parts.iter().fold((UNBOUNDED, 0), |(least, most), &part| {
                (self.length(part).0.min(least), self.length(part).1.max(most))
            }),
            Node::Group(body, _) | Node::Look { body, look: Look::Atomic, .. } => self.length(body),
            Node::Repeat { body, least, most, .. } => {
                (self.length(body).0.saturating_mul(least), self.length(body).1.saturating_mul(most))
            }
            Node::Reference { .. } | Node::Call(_) => (0, UNBOUNDED),
            Node::Assert(_) | Node::Look { .. } | Node::Captured(..) | Node::Skip | Node::Restart | Node::Origin => {
                (0, 0)
            }
        }
    }

    pub fn set_root(&mut self, root: NodeId) {
        self.root = root;
        let mut first = root;
        self.is_anchored = loop {
            match self.node(first) {
                Node::Sequence(parts) if !parts.is_empty() => first = parts[0],
                Node::Group(body, _) => first = *body,
                node => break matches!(node, Node::Assert(Assertion::TextStart)),
            }
        };
    }
}
