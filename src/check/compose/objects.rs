//! Runs the block of an object.
//!
//! Within a group or a use, an object is a part that is made once for each set of values that its shape depends on. Its
//! placement and its tint belong to the member, so they may change from one instance to the next at little cost.

use std::sync::Arc;

use glam::DAffine3;
use rustc_hash::FxHashMap;

use super::assemblies::Made;
use super::machine::{Machine, Path, Repeat, Site, TurtleUseList};
use super::plan::{ObjectPlan, TOP_LEVEL, value_of};
use crate::check::kinds::{self, BlockContext};
use crate::check::setting::Setting;
use crate::diagnostic::{Origin, Reported};
use crate::geometry::byte;
use crate::ir::{Color, Kind, Object, Part, Placement, TurtleUse};
use crate::random::Key;
use crate::schema::object::MAX_SEED;

/// An object's part, as it is kept for the next time.
#[derive(Clone)]
pub struct Known {
    pub part: u32,
    is_spatial: bool,
    turtle_uses: Option<TurtleUseList>,
}

#[derive(Default)]
pub struct ObjectCache {
    /// By the block's address and the slots that it reads, and then, if it is random, by its key and its seed.
    known: FxHashMap<Box<[u64]>, Known>,
    key: Vec<u64>,
}

impl Site<'_> {
    /// The key of an object's properties other than its placement, and its seed.
    fn key_and_seed(&self) -> (Key, u64) {
        let key = self.seed.map_or(self.key, Key::new);
        (key, self.seed.or(self.outer.seed).unwrap_or(key.bits() & MAX_SEED))
    }
}

impl<'p> Machine<'_, '_, 'p> {
    /// Unless `is_placed`, its placement is broken, and it is run only to find its own faults.
    pub fn object(&mut self, site: Site<'p>, plan: &'p ObjectPlan<'p>, is_placed: bool) -> Result<(), Reported> {
        let color = value_of(&plan.tint, self.interpreter, site.key_and_seed().0);
        if self.levels.is_empty() && plan.turtle_defines.is_empty() {
            let (object, _) = self.build(&site, plan, color.unwrap_or_default())?;
            return if is_placed {
                self.add_object(site.block, Object { placement: site.placement, fuse: site.fuse, ..object })
            } else {
                Err(Reported)
            };
        }
        if plan.surroundings.is_some() {
            // A scatter's placement acts on each copy, and that of lines after their terrain's, so it stays with them.
            let Known { part, is_spatial, .. } = self.object_part(&site, plan, None)?;
            self.made.spatial += u64::from(is_spatial || site.leaves_the_plane());
            return self.place(&Site { transform: DAffine3::IDENTITY, ..site }, Made { part, instances: 1.0 }, [0; 4]);
        }
        let tint = color?.map_or([0; 4], |color| color.map(byte));
        let known =
            self.object_part(&site, plan, color?.map(|color| if tint[3] > 0 { [0.5, 0.5, 0.5, 1.0] } else { color }))?;
        if !is_placed {
            return Err(Reported);
        }
        self.made.spatial += u64::from(known.is_spatial);
        let made = Made { part: known.part, instances: 1.0 };
        let Some(uses) = known.turtle_uses else {
            return self.place(&site, made, if tint[3] > 0 { tint } else { [0; 4] });
        };
        self.begin_group(site, false);
        let (path, slots) =
            (Path::from_key(Key::new(site.key_and_seed().1).with_name("turtle")), self.interpreter.slots.len());
        // The frame has no steps to run, so any body will do.
        self.enter(TOP_LEVEL, path, Repeat::Turtle(site.block, uses, 0), slots, true);
        self.place(&site.within(), made, [0; 4])
    }

    /// `color` stands in for its tint.
    pub fn object_part(
        &mut self,
        site: &Site<'p>,
        plan: &'p ObjectPlan<'p>,
        color: Option<Color>,
    ) -> Result<Known, Reported> {
        let ((key, seed), cache) = (site.key_and_seed(), &mut self.objects);
        let slots = plan.slots.iter().map(|slot| self.interpreter.slots[self.interpreter.first_slot + slot].as_ref());
        cache.key.clear();
        cache
            .key
            .extend([std::ptr::from_ref(site.block).addr() as u64, color.is_some_and(|color| color[3] < 1.0).into()]);
        for slot in slots.clone() {
            slot.ok_or(Reported)?.fingerprint(&mut cache.key);
        }
        let placement = if plan.surroundings.is_some() { site.placement } else { Placement::NONE };
        cache.key.extend(plan.surroundings.iter().flat_map(|_| site.transform.to_cols_array().map(f64::to_bits)));
        if let Some(known) = cache.known.get(&cache.key[..]) {
            return Ok(known.clone());
        }
        let (without_chance, draws) = (cache.key.len(), self.interpreter.draws);
        cache.key.extend([key.bits(), seed]);
        // Its values come from the path around it, unless it has a seed of its own.
        let draws_after = draws + u64::from(site.seed.is_none());
        let counted = self.made.only_counts.then_some(Known { part: 0, is_spatial: false, turtle_uses: None });
        if let Some(known) = cache.known.get(&cache.key[..]).cloned().or(counted) {
            self.interpreter.draws = draws_after;
            return Ok(known);
        }
        let mut words = cache.key.clone();
        self.uses.kept.extend(slots.flatten().filter(|value| value.weight() > 1).cloned());
        let (object, origin) = self.build(site, plan, color)?;
        let is_random = object.kind.generator().is_random();
        let depends_on_path = is_random || self.interpreter.draws > draws;
        let turtle_uses = self.turtle_uses_of(&object, plan, &origin)?;
        let is_spatial = object.is_spatial();
        let object =
            Object { name: site.block.name.into(), placement, seed: if is_random { seed } else { 0 }, ..object };
        let known = Known { part: self.add_part(Part::Object(Box::new(object)), origin)?, is_spatial, turtle_uses };
        self.interpreter.draws = if depends_on_path { draws_after } else { draws };
        if !depends_on_path {
            words.truncate(without_chance);
        }
        // A path is met again only under a seed, or where another block looks for its terrain.
        let is_terrain = site.block.template.kind.name == crate::schema::terrain::KIND.name;
        if !depends_on_path || site.seed.is_some() || is_terrain {
            self.objects.known.insert(words.into(), known.clone());
        }
        Ok(known)
    }

    /// The object without its name and its placement. `color` is that of the property that may be a tint.
    fn build(
        &mut self,
        site: &Site<'p>,
        plan: &'p ObjectPlan<'p>,
        color: Option<Color>,
    ) -> Result<(Object, Arc<Origin>), Reported> {
        let (block, (key, seed)) = (site.block, site.key_and_seed());
        let mut settings = block.template.evaluate(self.interpreter, key);
        match (&plan.tint, color) {
            (Some(tint), Some(color)) => settings.set(tint.written.property.name, Setting::Color(color)),
            (Some(tint), None) => settings.mark_broken(tint.written.property.name),
            (None, _) => {}
        }
        let mut context =
            BlockContext { interpreter: self.interpreter, block: block.syntax, key, background: self.background };
        let mut object = kinds::object(block.template.kind, &mut settings, &mut context).ok_or(Reported)?;
        let origin = self.origin(block, &settings.origin);
        self.link(&Site { key, seed: Some(seed), ..*site }, plan, &mut object.kind, &settings)?;
        Ok((Object { seed, ..object }, origin))
    }

    fn turtle_uses_of(
        &mut self,
        object: &Object,
        plan: &ObjectPlan,
        origin: &Origin,
    ) -> Result<Option<TurtleUseList>, Reported> {
        let Kind::LSystem(system) = &object.kind else { return Ok(None) };
        if plan.turtle_defines.is_empty() || self.interpreter.log.errors() > 0 {
            return Ok(None);
        }
        let uses = (self.turtle_uses)(object).map_err(|fault| self.interpreter.log.add(origin.locate(fault)))?;
        let with_define = |used: TurtleUse| {
            let name = system.used_define(used.symbol)?;
            Some((plan.turtle_defines.iter().find(|(listed, _)| *listed == name)?.1, used))
        };
        Ok(Some(uses.into_iter().filter_map(with_define).collect()))
    }
}
