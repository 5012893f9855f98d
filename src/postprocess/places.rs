//! The samples' places, from a table. Latitudes and longitudes become kilometres in a plane.

use std::collections::BTreeMap;

use libm::{asin, atan2, cos, hypot, sin};

use super::brownian::Places;
use crate::analysis::{Files, contents};
use crate::error::{Error, Result, Warning};
use crate::formats::{Samples, quoted};
use crate::math::Rng;
use crate::numbers::{rounded, whole};

/// In kilometres.
const EARTH_RADIUS: f64 = 6371.0;
/// Beyond this from the centre, distances across the map are stretched by over 5%.
const FAR: f64 = 3500.0;

/// An azimuthal equidistant map: the unit vectors east, north and up at its centre.
pub struct Map([[f64; 3]; 3]);

/// From longitude and latitude, in degrees.
fn direction([longitude, latitude]: [f64; 2]) -> [f64; 3] {
    let (around, up) = (longitude.to_radians(), latitude.to_radians());
    [cos(up) * cos(around), cos(up) * sin(around), sin(up)]
}

fn degrees([x, y, z]: [f64; 3]) -> [f64; 2] {
    [atan2(y, x), asin(z / hypot(hypot(x, y), z))].map(f64::to_degrees)
}

impl Map {
    /// About the mean direction of the points, so that the date line does no harm.
    pub fn around(points: &[[f64; 2]]) -> Self {
        let [longitude, latitude] =
            degrees([0, 1, 2].map(|axis| points.iter().map(|&point| direction(point)[axis]).sum()));
        Self([[longitude + 90.0, 0.0], [longitude, latitude + 90.0], [longitude, latitude]].map(direction))
    }

    pub fn project(&self, point: [f64; 2]) -> [f64; 2] {
        let [east, north, up] = self.0.map(|axis| axis.iter().zip(direction(point)).map(|(a, b)| a * b).sum::<f64>());
        let across = hypot(east, north).max(f64::MIN_POSITIVE);
        [east, north].map(|part| EARTH_RADIUS * atan2(across, up) * (part / across))
    }

    pub fn unproject(&self, [east, north]: [f64; 2]) -> [f64; 2] {
        let distance = hypot(east, north).max(f64::MIN_POSITIVE);
        let parts = [
            east / distance * sin(distance / EARTH_RADIUS),
            north / distance * sin(distance / EARTH_RADIUS),
            cos(distance / EARTH_RADIUS),
        ];
        degrees([0, 1, 2].map(|i| self.0.iter().zip(parts).map(|(axis, part)| axis[i] * part).sum()))
    }
}

/// The places in the order of `tips`, and the map if there is one. `jitter` is the spread of a random shift.
pub fn read(
    table: &str,
    files: &Files,
    tips: &[String],
    jitter: Option<f64>,
    rng: &mut Rng,
    warnings: &mut Vec<Warning>,
) -> Result<(Places, Option<Map>)> {
    let samples = Samples::read(table, contents(files, table)?, tips, warnings)?;
    let on_globe = samples.find(&["longitude", "long", "lon", "lng"]).zip(samples.find(&["latitude", "lat"]));
    let in_plane = samples.find(&["x", "easting"]).map(|x| (x, samples.find(&["y", "northing"])));
    let (first, second) = in_plane
        .or(on_globe.map(|(x, y)| (x, Some(y))))
        .ok_or_else(|| samples.lacks("x, or for latitude and longitude"))?;
    let ys = second.map_or(Ok(vec![0.0; tips.len()]), |column| samples.numbers(column))?;
    let mut points: Vec<[f64; 2]> = samples.numbers(first)?.into_iter().zip(ys).map(Into::into).collect();

    let map = in_plane.is_none().then(|| Map::around(&points));
    if let Some(map) = &map {
        if let Some(tip) =
            points.iter().position(|[longitude, latitude]| longitude.abs() > 360.0 || latitude.abs() > 90.0)
        {
            return Err(Error::new(
                table,
                format!("{} is not on the globe", quoted(&tips[tip])),
                "Give decimal degrees, and check that the columns are not swapped",
            ));
        }
        points.iter_mut().for_each(|point| *point = map.project(*point));
        let farthest = points.iter().map(|&[x, y]| hypot(x, y)).fold(0.0, f64::max);
        warnings.extend((farthest > FAR).then(|| {
            Warning::new(
                table,
                format!("A sample is {} km from the centre, so the flat map distorts distances.", whole(farthest)),
            )
        }));
    }
    let mut places = Places { points, dimensions: 1 + usize::from(second.is_some()) };
    part_identical(&mut places, table, tips, jitter, rng, warnings)?;
    Ok((places, map))
}

/// Two samples at one place have no density under Brownian motion.
fn part_identical(
    places: &mut Places,
    table: &str,
    tips: &[String],
    jitter: Option<f64>,
    rng: &mut Rng,
    warnings: &mut Vec<Warning>,
) -> Result<()> {
    let mut by_place: BTreeMap<[u64; 2], Vec<usize>> = BTreeMap::new();
    // Adding 0 turns −0 into 0.
    places
        .points
        .iter()
        .enumerate()
        .for_each(|(tip, point)| by_place.entry(point.map(|x| (x + 0.0).to_bits())).or_default().push(tip));
    let shared: Vec<usize> = by_place.into_values().filter(|together| together.len() > 1).flatten().collect();
    match (&shared[..], jitter.filter(|&spread| spread > 0.0 && spread.is_finite())) {
        ([a, b, ..], None) => {
            let cause = format!(
                "{} and {} are at the same place, which Brownian motion never brings about",
                quoted(&tips[*a]),
                quoted(&tips[*b])
            );
            return Err(Error::new(
                table,
                cause,
                "Give exact places, or a jitter above 0 (--jitter) about as large as their uncertainty",
            ));
        }
        ([_, ..], Some(spread)) => {
            shared.iter().for_each(|&tip| {
                places.points[tip][..places.dimensions].iter_mut().for_each(|x| *x += spread * rng.normal())
            });
            let message = format!(
                "{} samples share a place, and were moved at random by about {}. σ depends on that choice.",
                shared.len(),
                rounded(spread)
            );
            warnings.push(Warning::new(table, message));
        }
        _ => {}
    }
    Ok(())
}
