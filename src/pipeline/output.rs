//! Evaluates a scene for one format, and writes it.

use std::borrow::Cow;
use std::io::{self, Write};
use std::sync::OnceLock;

use super::preview::draft::Quality;
use super::{Scene, plot, request};
use crate::check::whole_scene;
use crate::diagnostic::words::{self, counted};
use crate::diagnostic::{Code, Diagnostic, Report};
use crate::export::{self, Format, Job, Sink, Writer};
use crate::geometry::{self, Item, MapRequest, Representation, Shape, Surface};
use crate::import::Up;
use crate::progress::Progress;
use crate::render::plot::Plot;
use crate::render::spatial::MAX_FACES;
use crate::render::{self, Image, Medium};
use crate::schema::stage::scene;

/// A scene that has been evaluated for one format.
pub struct Output<'a> {
    /// A copy, if its stage had to be settled first.
    scene: Cow<'a, Scene>,
    format: Format,
    content: Content,
    warnings: Report,
    /// For a film that has been written, those and its frames' together.
    all_warnings: OnceLock<Report>,
}

/// What a file is written from.
#[derive(Default)]
struct Content {
    items: Vec<Item>,
    image: Option<Image>,
    plot: Option<Plot>,
}

impl Scene {
    /// Builds the geometry that `format` holds, and draws it if that is a raster picture. A film's frames are
    /// built only as it is written.
    ///
    /// # Errors
    ///
    /// If the format can hold nothing of the scene, or a fault shows only as an object is built.
    pub fn evaluate(&self, format: Format) -> Result<Output<'_>, Report> {
        self.evaluate_with(format, &Progress::default())
    }

    pub(crate) fn evaluate_with(&self, format: Format, progress: &Progress) -> Result<Output<'_>, Report> {
        let specification = format.specification();
        let Some(representation) = specification.representation else {
            let scene = self.steadied(progress).map_or(Cow::Borrowed(self), Cow::Owned);
            return Ok(Output::new(scene, format, Report::default()));
        };
        let medium = match representation {
            Representation::Picture if specification.is_vector => Medium::Vector,
            Representation::Picture => Medium::Raster,
            Representation::Heights => Medium::HeightMap(MapRequest {
                layer: specification.layer,
                size: self.options.size,
                square: self.options.square,
            }),
            _ => Medium::Model,
        };
        let (held, warnings) = self.held_by(format, representation).map_err(|error| self.report(vec![*error]))?;
        let mut scene = Cow::Borrowed(self);
        if let Some(writer) = specification.film_writer() {
            self.require_crop_within_picture()?;
            return Ok(Output::new(scene, format, self.report(self.film_losses(writer))));
        }
        if representation == Representation::Picture {
            scene = scene.steadied(progress).map_or(scene, Cow::Owned);
            scene = scene.framed(&held)?.map_or(scene, Cow::Owned);
        }
        let (content, warnings) = scene.build(format, (representation, medium), &held, warnings, progress)?;
        Ok(Output { content, ..Output::new(scene, format, warnings) })
    }

    /// The shapes of the objects that are `held`, their pixels or their plot, and all of the warnings.
    fn build(
        &self,
        format: Format,
        (representation, medium): (Representation, Medium),
        held: &[usize],
        mut warnings: Vec<Diagnostic>,
        progress: &Progress,
    ) -> Result<(Content, Report), Report> {
        let specification = format.specification();
        let mut request = request::request(&self.ir, representation, medium, specification.streams);
        if self.options.draft == Some(Quality::Rough) {
            (request.detail, request.instance_detail) =
                (render::roughened(request.detail), render::roughened(request.instance_detail));
        }
        if representation == Representation::Picture {
            self.require_crop_within_picture()?;
            warnings.extend(self.left_untraced(medium));
        }
        let stage_loss = (specification.stage_loss)(&self.ir.stage);
        warnings.extend(stage_loss.map(|loss| self.origins.locate_on_stage(scene::KIND.name, loss)));
        if medium == Medium::Raster {
            self.require_memory_for_picture()?;
        }
        let built = self.evaluate_objects(held, &request, progress)?;
        warnings.extend(built.warnings.into_iter().chain(self.parts_left_out(&built.left_out, format)));
        let target = self.target(&request, specification.keeps_groups, &built.parts, progress);
        // Each item with the number of the object that it is, or is within.
        let (mut items, mut owners) = (Vec::new(), Vec::new());
        for (&index, object) in held.iter().zip(built.objects) {
            let mut baked = self.bake(index, object.node, target);
            let found = object.warnings.into_iter().chain(baked.iter_mut().flat_map(specification.prepare));
            warnings.extend(found.map(|warning| self.origins.objects[index].locate(warning)));
            items.extend(baked);
            owners.resize(items.len(), index);
        }
        warnings.extend(self.clouds_left_out(&owners, &items, medium));
        if representation == Representation::Heights && geometry::shapes(&items).count() > 1 {
            let error = Diagnostic::error(
                Code::Format,
                self.origins.objects[held[0]].header,
                "a height map holds one terrain, and this has several",
            );
            return Err(self.report(vec![error.help("build each from a scene of its own")]));
        }
        let faces: usize = geometry::shapes(&items).filter_map(Shape::surface).map(Surface::face_count).sum();
        if representation == Representation::Picture && faces > MAX_FACES {
            let message =
                format!("a picture can show {} faces, and this scene has more", words::count(MAX_FACES as f64));
            let error = Diagnostic::error(Code::Limit, whole_scene(), message).help("use fewer copies, or less detail");
            return Err(self.report(vec![error]));
        }
        warnings.extend((format == Format::Svg).then(|| self.too_heavy(&owners, &items)).flatten());
        self.blame_largest(&owners, &items, representation == Representation::Picture, progress);
        let image = (medium == Medium::Raster)
            .then(|| render::picture(&items, &self.ir.stage, self.is_flat, self.crop(), &self.cache, progress));
        let plot = specification.is_plotted.then(|| self.plot(&items, &owners, &mut warnings, progress)).transpose()?;
        let is_explained = warnings.iter().chain(self.warnings.parts().1).any(|warning| warning.code == Code::Empty);
        if representation == Representation::Picture && !is_explained {
            warnings.extend(held.first().and_then(|&first| self.blank_picture(&items, first, image.as_ref())));
        }
        Ok((Content { items, image, plot }, self.report(warnings)))
    }

    /// A warning at the heaviest object, if an SVG of these may be too large to open.
    fn too_heavy(&self, objects: &[usize], items: &[Item]) -> Option<Diagnostic> {
        const MOST_BYTES: usize = 60_000_000;
        let bytes = |shape: &Shape| {
            shape.size()
                * if shape.surface().is_some() {
                    60
                } else {
                    usize::from(matches!(shape, Shape::Drawing(_) | Shape::Figures(_))) * 8
                }
        };
        let weights: Vec<usize> = items.iter().map(|item| item.shapes.iter().map(bytes).sum()).collect();
        let (heaviest, total) = ((0..items.len()).max_by_key(|&index| weights[index])?, weights.iter().sum::<usize>());
        let message = format!(
            "this SVG may take up to {} MB, which few programs can open",
            words::count((total / 1_000_000) as f64)
        );
        let warning = Diagnostic::warning(Code::Format, self.origins.objects[objects[heaviest]].header, message)
            .help("give this object less detail, or write a PNG");
        (total > MOST_BYTES).then_some(warning)
    }
}

impl<'a> Output<'a> {
    fn new(scene: Cow<'a, Scene>, format: Format, warnings: Report) -> Self {
        Self { scene, format, content: Content::default(), warnings, all_warnings: OnceLock::new() }
    }

    /// The scene with its stage as it was drawn, and its shapes.
    pub(super) fn parts(&self) -> (&Scene, &[Item]) {
        (&self.scene, &self.content.items)
    }

    pub(super) fn take_image(&mut self) -> Option<Image> {
        self.content.image.take()
    }

    /// The objects that the format leaves out, and the doubts that arose as the others were built. For a film, they
    /// are complete once it has been written.
    pub fn warnings(&self) -> &Report {
        self.all_warnings.get().unwrap_or(&self.warnings)
    }

    /// Writes the file, and flushes it. An OBJ has y up, and names no materials.
    ///
    /// # Errors
    ///
    /// Those of `out`, and of ffmpeg. A fault in one of a film's frames is an error whose cause is a [`Report`].
    pub fn write(&self, mut out: impl Write + Send) -> io::Result<()> {
        self.write_with(Up::Y, None, &Progress::default(), &mut out)
    }

    /// [`Self::write`] with the command line's options. `materials` is the name of an OBJ's .mtl file.
    pub(crate) fn write_with(
        &self,
        up: Up,
        materials: Option<&str>,
        progress: &Progress,
        out: &mut Sink,
    ) -> io::Result<()> {
        let job = Job {
            scene: &self.scene.ir,
            items: &self.content.items,
            image: self.content.image.as_ref(),
            plot: self.content.plot.as_ref(),
            crop: self.scene.crop(),
            up,
            materials,
            progress,
        };
        match &self.format.specification().writer {
            Writer::Still(write) => write(job, out)?,
            Writer::Film(writer) => {
                let of_frames = self.scene.write_film(writer, progress, out)?;
                _ = self.all_warnings.set(self.scene.report([self.warnings.parts().1, of_frames.parts().1].concat()));
            }
        }
        out.flush()
    }

    pub(crate) fn write_materials(&self, out: &mut Sink) -> io::Result<()> {
        export::write_materials(&self.content.items, out)
    }

    /// What the file holds, in a few words.
    pub(crate) fn summary(&self) -> String {
        let (mut parts, mut counts) =
            (Vec::new(), [(0, "segment"), (0, "face"), (0, "patch"), (0, "word"), (0, "point")]);
        if let Some(plot) = &self.content.plot {
            parts.push(plot::summary(plot));
        } else if self.format.specification().representation == Some(Representation::Picture) {
            let [width, height] = self.scene.crop().size;
            parts.push(format!("{width} × {height} pixels"));
        }
        for shape in geometry::shapes(&self.content.items).filter(|_| self.content.plot.is_none()) {
            match shape {
                Shape::Text(_) => counts[3].0 += 1,
                Shape::Drawing(drawing) => counts[0].0 += drawing.lines.segments,
                Shape::Figures(list) => counts[0].0 += list.segments,
                Shape::Surface(surface) => counts[1].0 += surface.face_count(),
                Shape::PointCloud(cloud) => counts[4].0 += cloud.points.count,
                Shape::Canvas(_) | Shape::Volume(_) => {}
                Shape::Patches(patches) => counts[2].0 += patches.count,
                Shape::Heights(map) => {
                    let [columns, rows] = map.size();
                    // The lowest height is given no finer than the levels are.
                    let lowest = if map.lowest().abs() < map.span() / 65535.0 { 0.0 } else { map.lowest() };
                    let [span, lowest, east, north] =
                        [map.span(), lowest, map.extent().x, map.extent().y].map(words::number);
                    parts.push(match map.texture {
                        Some(_) => format!("{columns} × {rows} samples, over {east} × {north}"),
                        None => format!(
                            "{columns} × {rows} heights spanning {span} up from {lowest}, over {east} × {north}"
                        ),
                    });
                }
            }
        }
        parts.extend(counts.into_iter().filter(|&(count, _)| count > 0).map(|(count, noun)| counted(count, noun)));
        if parts.is_empty() {
            parts.push(counted(self.scene.ir.objects.len(), "object"));
        }
        let Scene { frames, .. } = &*self.scene;
        parts.extend(match self.format.specification().writer {
            Writer::Still(_) => self.scene.frame_count().map(|count| format!("frame {} of {count}", frames.start)),
            Writer::Film(_) => Some(counted(frames.len(), "frame")),
        });
        parts.join(", ")
    }
}
