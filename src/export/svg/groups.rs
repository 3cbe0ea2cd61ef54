//! The `<g>` of each object, within those of its groups.
//!
//! In space, an object whose facets lie both behind and before another's is entered several times. Its first `<g>` has
//! its name as `id`, and the others as `class`.

use std::io;

use crate::export::Sink;
use crate::geometry::Item;

pub struct Groups<'a> {
    items: &'a [Item],
    /// Those that each top-level `<g>` has beside its name.
    attributes: String,
    /// For each item, the group that it is in, and whether it has been entered.
    parents: Vec<Option<usize>>,
    is_named: Vec<bool>,
    /// From the outermost.
    open: Vec<usize>,
}

impl<'a> Groups<'a> {
    pub fn new(items: &'a [Item], attributes: String) -> Self {
        let mut path: Vec<usize> = Vec::new();
        let parent = |(index, item): (usize, &Item)| {
            path.truncate(item.depth);
            let parent = path.last().copied();
            path.push(index);
            parent
        };
        let parents = items.iter().enumerate().map(parent).collect();
        Self { items, attributes, parents, is_named: vec![false; items.len()], open: Vec::new() }
    }

    /// Closes and opens groups until this item's is the innermost, or with none, until all are closed.
    pub fn enter(&mut self, item: Option<usize>, out: &mut Sink) -> io::Result<()> {
        let mut wanted: Vec<usize> = std::iter::successors(item, |&item| self.parents[item]).collect();
        wanted.reverse();
        let shared = self.open.iter().zip(&wanted).take_while(|(open, wanted)| open == wanted).count();
        (shared..self.open.len()).try_for_each(|_| writeln!(out, "</g>"))?;
        for &index in &wanted[shared..] {
            let attribute = if std::mem::replace(&mut self.is_named[index], true) { "class" } else { "id" };
            let (Item { name, depth, .. }, attributes) = (&self.items[index], self.attributes.as_str());
            writeln!(out, r#"<g {attribute}="{name}"{}>"#, if *depth == 0 { attributes } else { "" })?;
        }
        self.open = wanted;
        Ok(())
    }

    /// Gives each item that has not been seen an empty group, and closes all.
    pub fn finish(mut self, out: &mut Sink) -> io::Result<()> {
        for index in 0..self.items.len() {
            if !self.is_named[index] {
                self.enter(Some(index), out)?;
            }
        }
        self.enter(None, out)
    }
}
