//! Where the nodes of one complete command live. They refer to each other by index, so a tree of any depth is freed
//! without recursion, and its memory serves the next command.

use crate::arithmetic::Expression;
use crate::tree::*;
use std::marker::PhantomData;
use std::ops::{Index, Range};
use std::prelude::v1::*;
use std::rc::Rc;

/// One node.
pub struct Id<T>(u32, PhantomData<T>);

/// Neighbouring nodes.
pub struct Run<T> {
    start: u32,
    end: u32,
    kind: PhantomData<T>,
}

/// Literal text, with its quotes removed.
pub type Text = Run<u8>;

/// A stretch of the source.
#[derive(Clone, Copy, Default)]
pub struct Span {
    pub start: u32,
    pub end: u32,
}

impl<T> Copy for Id<T> {}

impl<T> Clone for Id<T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T> Copy for Run<T> {}

impl<T> Clone for Run<T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T> Default for Run<T> {
    fn default() -> Self {
        Run::of(0..0)
    }
}

impl<T> Run<T> {
    pub(crate) fn of(range: Range<usize>) -> Run<T> {
        Run { start: range.start as u32, end: range.end as u32, kind: PhantomData }
    }

    pub(crate) fn range(self) -> Range<usize> {
        self.start as usize..self.end as usize
    }

    pub fn len(self) -> usize {
        (self.end - self.start) as usize
    }

    pub fn is_empty(self) -> bool {
        self.start == self.end
    }
}

pub(crate) trait Node: Sized {
    fn pool(tree: &mut Tree) -> &mut Vec<Self>;
}

/// Empty lists that the parser borrows, so that a command which is parsed again and again allocates nothing.
#[derive(Default)]
pub(crate) struct Spare {
    pub assignments: Vec<Assignment>,
    pub words: Vec<Word>,
    pub parts: Vec<Part>,
}

macro_rules! pools {
    ($($pool:ident: $node:ty,)*) => {
        #[derive(Default)]
        pub struct Tree {
            /// The lines that were read, with aliases expanded and continued lines joined.
            pub(crate) source: Vec<u8>,
            /// The host's means of keeping the names in the nodes interned.
            pub holds: Vec<Rc<u64>>,
            pub(crate) spare: Spare,
            $(pub(crate) $pool: Vec<$node>,)*
        }

        impl Tree {
            /// Forgets the nodes and keeps the memory.
            pub fn clear(&mut self) {
                self.source.clear();
                self.holds.clear();
                $(self.$pool.clear();)*
            }

            /// Gives back spare memory, for a tree that is going to be kept.
            pub fn shrink(&mut self) {
                self.source.shrink_to_fit();
                self.spare = Spare::default();
                $(self.$pool.shrink_to_fit();)*
            }
        }

        $(
            impl Node for $node {
                fn pool(tree: &mut Tree) -> &mut Vec<Self> {
                    &mut tree.$pool
                }
            }

            impl Index<Id<$node>> for Tree {
                type Output = $node;

                #[inline(always)]
                fn index(&self, id: Id<$node>) -> &$node {
                    if let Some(node) = self.$pool.get(id.0 as usize) { node } else { foreign_node() }
                }
            }

            impl Index<Run<$node>> for Tree {
                type Output = [$node];

                #[inline(always)]
                fn index(&self, run: Run<$node>) -> &[$node] {
                    if let Some(nodes) = self.$pool.get(run.range()) { nodes } else { foreign_node() }
                }
            }
        )*
    };
}

pools! {
    text: u8,
    commands: Command,
    links: Link,
    arms: Arm,
    tests: Test,
    redirects: Redirect,
    documents: HereDocument,
    assignments: Assignment,
    elements: Element,
    words: Word,
    parts: Part,
    parameters: Parameter,
    patterns: Pattern,
    substitutions: Substitution,
    arithmetic: Arithmetic,
    expressions: Expression,
    rewrites: Rewrite,
}

/// One shared failure keeps each of the many lookups short.
#[cold]
fn foreign_node() -> ! {
    panic!("a node of another tree")
}

impl Index<Span> for Tree {
    type Output = [u8];

    fn index(&self, span: Span) -> &[u8] {
        self.source.get(span.start as usize..span.end as usize).unwrap_or_else(|| foreign_node())
    }
}

impl Tree {
    pub(crate) fn add<T: Node>(&mut self, node: T) -> Id<T> {
        let pool = T::pool(self);
        pool.push(node);
        Id(pool.len() as u32 - 1, PhantomData)
    }

    pub(crate) fn add_all<T: Node + Copy>(&mut self, nodes: &[T]) -> Run<T> {
        let pool = T::pool(self);
        pool.extend_from_slice(nodes);
        Run::of(pool.len() - nodes.len()..pool.len())
    }

    pub(crate) fn node_mut<T: Node>(&mut self, id: Id<T>) -> &mut T {
        &mut T::pool(self)[id.0 as usize]
    }

    /// All the text that was parsed.
    pub fn source(&self) -> &[u8] {
        &self.source
    }

    /// Each `$"..."`, without its `$`.
    pub fn translatable_strings(&self) -> impl Iterator<Item = &[u8]> {
        let marked = self.rewrites.iter().filter(|rewrite| matches!(rewrite.form, Form::Translatable));
        marked.map(|rewrite| &self.source[rewrite.span.end as usize..]).map(|rest| &rest[..crate::quoted_len(rest)])
    }
}
