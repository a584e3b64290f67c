//! What must hold between the things that are laid out. Above all, every height is from the ground.

use geo::{Area, Contains, Intersects, Polygon};

use super::Site;
use super::named::{Checked, Flaw, require, require_new};

/// Less than this of an outline is rounding in the clipping of polygons.
const SMALLEST_OPEN_M2: f64 = 1e-3;

pub(super) fn check(site: &Site) -> Checked {
    let buildings = site.buildings.iter().map(|entry| (&entry.name, entry.at));
    let areas = site.open_areas.iter().map(|entry| (&entry.name, entry.at));
    let objects = site.objects.iter().map(|entry| (&entry.name, entry.at));
    let ridges = site.ridges.iter().map(|entry| (&entry.name, entry.at));
    let mut names = Vec::new();
    for (name, at) in buildings.chain(areas).chain(objects).chain(ridges) {
        require_new(&mut names, name.clone(), at)?;
    }
    for terminal in site.terminals.iter() {
        require(
            !names.is_empty(),
            terminal.at,
            "there is nothing for the terminal to protect",
            "add [buildings.NAME] or [open_areas.NAME]",
        )?;
        require(
            terminal.delta_t_us.is_some() || terminal.dataset.is_some(),
            terminal.at,
            "missing key `delta_t_us`",
            "give the certified ΔT, or the `dataset` of the terminal's test",
        )?;
        for building in site.buildings.iter() {
            require(
                terminal.tip_height_m.0 >= building.height_m.0
                    || !building.outline_m.0.intersects(&terminal.at_m.point()),
                terminal.at,
                &format!(
                    "the tip of `{}` is inside building `{}`",
                    terminal.name, building.name
                ),
                "give `tip_height_m` above the ground, not above the roof",
            )?;
        }
    }
    check_outlines(site)?;
    check_objects(site)?;
    check_ridges(site)
}

fn wholly_inside(at: usize, name: &str, height_m: f64) -> Flaw {
    Flaw::new(
        at,
        format!(
            "`{name}`, at a height of {height_m} m, is wholly inside a building: is that its height above the roof?"
        ),
        "give `height_m` above the ground, or remove what is indeed indoors",
    )
}

fn check_outlines(site: &Site) -> Checked {
    let is_hidden = |outline: &Polygon, is_above: &dyn Fn(usize, f64) -> bool| {
        site.not_under(outline, is_above).unsigned_area() < SMALLEST_OPEN_M2
    };
    // From the last, since a part of a roof usually follows its building.
    for (index, building) in site.buildings.iter().enumerate().rev() {
        let height_m = building.height_m.0;
        if is_hidden(&building.outline_m.0, &|other, roof_m| {
            other != index && roof_m >= height_m
        }) {
            return Err(wholly_inside(building.at, &building.name, height_m));
        }
    }
    for area in site.open_areas.iter() {
        if is_hidden(&area.outline_m.0, &|_, roof_m| roof_m > area.plane_m()) {
            return Err(wholly_inside(area.at, &area.name, area.plane_m()));
        }
    }
    Ok(())
}

fn check_objects(site: &Site) -> Checked {
    for object in site.objects.iter() {
        let (at, height_m) = (object.at_m.point(), object.height_m.0);
        let here = || {
            site.buildings
                .iter()
                .filter(|one| one.outline_m.0.intersects(&at))
        };
        let is_inside =
            here().any(|one| one.height_m.0 >= height_m && one.outline_m.0.contains(&at));
        // On a wall it may mark the eaves, or stand on a lower roof beside the wall.
        let lowest_m = here().map(|one| one.height_m.0).reduce(f64::min);
        if is_inside || lowest_m.is_some_and(|roof_m| roof_m > height_m) {
            return Err(wholly_inside(object.at, &object.name, height_m));
        }
    }
    Ok(())
}

fn check_ridges(site: &Site) -> Checked {
    for ridge in site.ridges.iter() {
        require(
            ridge.from_m.distance_m(ridge.to_m) >= 0.1,
            ridge.at,
            &format!("ridge `{}` has no length", ridge.name),
            "give its two ends, or describe a point as [objects.NAME]",
        )?;
        if site
            .line_not_under(ridge.line(), ridge.height_m.0)
            .is_empty()
        {
            return Err(wholly_inside(ridge.at, &ridge.name, ridge.height_m.0));
        }
    }
    Ok(())
}
