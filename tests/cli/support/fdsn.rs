//! This file mocks an event service of the International Federation of Digital Seismograph Networks
//! (FDSN) on loopback. A test can change its catalogue and inject faults.

use std::sync::{Arc, Mutex, MutexGuard};

use chrono::{DateTime, NaiveDateTime, SecondsFormat, SubsecRound, TimeDelta, Utc};

use super::Rows;
use super::server::{Request, Response, Server};

const PARAMETERS: [&str; 10] = [
    "format",
    "starttime",
    "endtime",
    "minlatitude",
    "maxlatitude",
    "minlongitude",
    "maxlongitude",
    "minmagnitude",
    "catalog",
    "token",
];

#[derive(Debug, Clone, PartialEq)]
pub struct ServedEvent {
    /// The id is empty if the event has none.
    pub id: String,
    pub time: DateTime<Utc>,
    pub latitude: f64,
    pub longitude: f64,
    pub magnitude: f64,
    pub event_type: String,
}

/// Makes events within -122/-114/32/37, of which every tenth is a quarry blast.
pub fn evenly_spaced_events(
    count: usize,
    first: DateTime<Utc>,
    step: TimeDelta,
) -> Vec<ServedEvent> {
    let event = |number: usize| ServedEvent {
        id: format!("ev{number:06}"),
        time: first + step * number as i32,
        latitude: (3200 + number * 37 % 499) as f64 / 100.0,
        longitude: -((11_400 + number * 101 % 797) as f64) / 100.0,
        magnitude: (10 + number * 7 % 31) as f64 / 10.0,
        event_type: if number % 10 == 9 { "quarry blast" } else { "earthquake" }.to_owned(),
    };
    (0..count).map(event).collect()
}

/// Parses the events of a table that the command wrote as CSV.
pub fn events_in(rows: &Rows) -> Vec<ServedEvent> {
    let event = |row: &Vec<String>| ServedEvent {
        id: row[0].clone(),
        time: row[1].parse().unwrap(),
        latitude: row[2].parse().unwrap(),
        longitude: row[3].parse().unwrap(),
        magnitude: row[5].parse().unwrap(),
        event_type: row[7].clone(),
    };
    rows.rows.iter().map(event).collect()
}

/// A cap limits the number of events in one reply, in one of the ways that real services do.
#[derive(Debug, Clone, Copy)]
pub enum Cap {
    /// The service answers HTTP 413.
    TooLarge(usize),
    /// The service answers HTTP 400, and says that the search limit is exceeded.
    SearchLimit(usize),
    /// The service sends only the latest events, and says nothing.
    Silent(usize),
}

/// A fault is given the correct response, and returns the one to send.
pub type Fault = Box<dyn FnMut(&Request, Response) -> Response + Send>;

#[derive(Default)]
pub struct State {
    pub events: Vec<ServedEvent>,
    pub cap: Option<Cap>,
    /// Times are rounded to this many decimals in replies, but not for selecting events.
    pub decimals: Option<u16>,
    /// Whether 360 is added to negative longitudes before they are compared, as at GeoNet.
    pub shifts_longitudes: bool,
    pub fault: Option<Fault>,
}

pub struct Service {
    pub server: Server,
    state: Arc<Mutex<State>>,
}

impl Service {
    pub fn start(events: Vec<ServedEvent>) -> Self {
        let state = Arc::new(Mutex::new(State { events, ..State::default() }));
        let shared = state.clone();
        let server = Server::start(move |request| {
            let mut state = shared.lock().unwrap();
            let response =
                state.answer(request).unwrap_or_else(|reason| Response::new(400, reason));
            match &mut state.fault {
                Some(fault) => fault(request, response),
                None => response,
            }
        });
        Self { server, state }
    }

    pub fn url(&self) -> String {
        self.server.url()
    }

    pub fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap()
    }

    pub fn inject_fault(&self, fault: impl FnMut(&Request, Response) -> Response + Send + 'static) {
        self.state().fault = Some(Box::new(fault));
    }

    /// Returns the served events in order of time and id.
    pub fn events(&self) -> Vec<ServedEvent> {
        let mut events = self.state().events.clone();
        events.sort_by_key(|event| (event.time, event.id.clone()));
        events
    }
}

pub fn requested_time(request: &Request, name: &str) -> Option<DateTime<Utc>> {
    request.parameter(name)?.parse::<NaiveDateTime>().ok().map(|time| time.and_utc())
}

impl State {
    fn answer(&self, request: &Request) -> Result<Response, String> {
        if request.path() != "/fdsnws/event/1/query" {
            return Ok(Response::new(404, "no such page"));
        }
        if let Some((name, _)) = request.parameters().find(|pair| !PARAMETERS.contains(&pair.0)) {
            return Err(format!("Error 400\n\n{name} is not supported\n\n{}", request.target));
        }
        let time =
            |name| requested_time(request, name).ok_or(format!("{name} is missing or invalid"));
        let times = time("starttime")?..=time("endtime")?;
        let bound = |name: &str, default: f64| match request.parameter(name) {
            Some(text) if text.contains('e') => Err(format!("{name} has an exponent")),
            text => Ok(text.map_or(default, |text| text.parse().unwrap())),
        };
        let latitudes = bound("minlatitude", -90.0)?..=bound("maxlatitude", 90.0)?;
        let (west, east) = (bound("minlongitude", -180.0)?, bound("maxlongitude", 180.0)?);
        if west > east || west < -180.0 || east > 180.0 {
            return Err("the box crosses 180".to_owned());
        }
        let min_magnitude = bound("minmagnitude", -99.0)?;
        let shifted = |degrees: f64| degrees.rem_euclid(360.0);
        let is_open = |name| request.parameter(name).is_none();
        let is_in_box = |longitude: f64| match self.shifts_longitudes {
            true => {
                (is_open("minlongitude") || shifted(longitude) >= shifted(west))
                    && (is_open("maxlongitude") || shifted(longitude) <= shifted(east))
            }
            false => (west..=east).contains(&longitude),
        };
        let is_chosen = |event: &&ServedEvent| {
            let is_on_border = event.longitude.abs() == 180.0 && (west == -180.0 || east == 180.0);
            times.contains(&event.time)
                && latitudes.contains(&event.latitude)
                && (is_in_box(event.longitude) || is_on_border)
                && event.magnitude >= min_magnitude
        };
        let mut chosen: Vec<&ServedEvent> = self.events.iter().filter(is_chosen).collect();
        chosen.sort_by_key(|event| std::cmp::Reverse(event.time));
        match (chosen.len(), self.cap) {
            (0, _) => return Ok(Response::new(204, "")),
            (count, Some(Cap::TooLarge(cap))) if count > cap => return Ok(Response::new(413, "")),
            (count, Some(Cap::SearchLimit(cap))) if count > cap => {
                return Err(format!(
                    "Error 400\n\n{count} matching events exceeds search limit of {cap}."
                ));
            }
            (_, Some(Cap::Silent(cap))) => chosen.truncate(cap),
            _ => {}
        }
        self.write(&chosen, request.parameter("format").unwrap_or_default())
    }

    fn write(&self, events: &[&ServedEvent], format: &str) -> Result<Response, String> {
        let (head, foot) = match format {
            "text" => {
                ("#EventID|Time|Latitude|Longitude|Depth/km|MagType|Magnitude|EventType\n", "")
            }
            "csv" => ("time,latitude,longitude,depth,mag,magType,id,updated,place,type\n", ""),
            "xml" => (
                "<?xml version=\"1.0\"?>\n<quakeml><eventParameters>\n",
                "</eventParameters></quakeml>",
            ),
            _ => return Err("the format is missing or unknown".to_owned()),
        };
        let row = |event: &&ServedEvent| {
            let ServedEvent { id, time, latitude, longitude, magnitude, event_type } = event;
            let time = time.round_subsecs(self.decimals.unwrap_or(6));
            let time = time.to_rfc3339_opts(SecondsFormat::AutoSi, true);
            match format {
                "text" => {
                    format!("{id}|{time}|{latitude}|{longitude}|5|ml|{magnitude}|{event_type}\n")
                }
                "csv" => format!(
                    "{time},{latitude},{longitude},5,{magnitude},ml,{id},{time},\"A, B\",{event_type}\n"
                ),
                _ => format!(
                    "<event publicID=\"{id}\"><type>{event_type}</type><origin><time><value>{time}\
                     </value></time><latitude><value>{latitude}</value></latitude><longitude><value>\
                     {longitude}</value></longitude><depth><value>5000</value></depth></origin>\
                     <magnitude><mag><value>{magnitude}</value></mag><type>ml</type></magnitude></event>\n"
                ),
            }
        };
        Ok(Response::new(200, [head, &events.iter().map(row).collect::<String>(), foot].concat()))
    }
}
