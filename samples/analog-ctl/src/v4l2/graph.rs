// SPDX-License-Identifier: GPL-2.0

//! Finds the way from a subdevice to its video nodes in the media graph.

use super::extra::{self, Interface, Link, Pad};
use super::node::Node;
use anyhow::Result;
use std::fs;
use std::path::{Path, PathBuf};

/// Longer than any real pipeline; ends the search in a graph with a loop.
const MAX_LINKS: usize = 16;

/// A pad of a subdevice.
#[derive(Clone)]
pub struct Port {
    pub subdev: PathBuf,
    pub pad: u32,
}

/// A chain of enabled links that ends in a video node.
#[derive(Clone, Default)]
pub struct Route {
    /// Source and sink of each link between two subdevices, upstream first.
    pub links: Vec<(Port, Port)>,
    /// The pad that feeds the video node.
    pub last: Option<Port>,
    pub video: PathBuf,
}

struct Graph {
    interfaces: Vec<Interface>,
    pads: Vec<Pad>,
    links: Vec<Link>,
}

/// Every route from the subdevice. There is none if the receiver has no media device.
pub fn routes(subdev: &Node) -> Result<Vec<Route>> {
    let mut routes = Vec::new();
    for path in Node::list("media")? {
        // Another camera's media device may well be closed to this user.
        let Ok(graph) = Graph::read(&path) else {
            continue;
        };
        let ours = |interface: &&Interface| (interface.major, interface.minor) == subdev.number;
        if let Some(interface) = graph.interfaces.iter().find(ours) {
            for link in graph
                .links
                .iter()
                .filter(|link| link.source == interface.id)
            {
                graph.walk(link.sink, &[], &mut routes);
            }
        }
    }
    Ok(routes)
}

impl Graph {
    fn read(path: &Path) -> Result<Self> {
        let (interfaces, pads, links) = extra::topology(&Node::open(path)?)?;
        Ok(Self {
            interfaces,
            pads,
            links,
        })
    }

    /// The entity's device node, if it has one of this kind.
    fn node_of(&self, entity: u32, kind: u32) -> Option<PathBuf> {
        let linked = |id| {
            self.links
                .iter()
                .any(|l| (l.source, l.sink) == (id, entity))
        };
        let Interface { major, minor, .. } = self
            .interfaces
            .iter()
            .find(|i| i.kind == kind && linked(i.id))?;
        let sysfs = fs::read_link(format!("/sys/dev/char/{major}:{minor}")).ok()?;
        Some(Path::new("/dev").join(sysfs.file_name()?))
    }

    fn port(&self, pad: &Pad) -> Option<Port> {
        Some(Port {
            subdev: self.node_of(pad.entity, extra::INTERFACE_SUBDEV)?,
            pad: pad.index,
        })
    }

    fn walk(&self, entity: u32, behind: &[(&Pad, &Pad)], routes: &mut Vec<Route>) {
        let pad = |id| self.pads.iter().find(|pad| pad.id == id);
        let onward = self
            .links
            .iter()
            .filter(|link| link.flags & extra::LINK_ENABLED != 0)
            .filter_map(|link| pad(link.source).zip(pad(link.sink)))
            .filter(|(source, _)| source.entity == entity);
        for (source, sink) in onward {
            if let Some(video) = self.node_of(sink.entity, extra::INTERFACE_VIDEO) {
                let ports = |link: &(&Pad, &Pad)| self.port(link.0).zip(self.port(link.1));
                routes.push(Route {
                    links: behind.iter().filter_map(ports).collect(),
                    last: self.port(source),
                    video,
                });
            } else if behind.len() < MAX_LINKS {
                self.walk(sink.entity, &[behind, &[(source, sink)]].concat(), routes);
            }
        }
    }
}
