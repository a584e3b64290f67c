//! One thread for each high-voltage instrument, so that a silent one delays no other.

use std::io;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::mpsc::{Receiver, Sender, channel};
use std::thread::JoinHandle;

use super::Readings;
use super::message::{Input, Order, Reply, Task};
use crate::config::Role;
use crate::instrument::{
    FireOnce, Generator, InstrumentError, Instruments, Interrupt, Permit, Supply,
};

/// The generator's and the supplies' drivers, on their way to the guard.
pub(crate) struct Drivers(pub(super) Vec<(Role, Driver, Interrupt)>);

pub(super) enum Driver {
    Generator(Box<dyn Generator>),
    /// It charges one of this many stages.
    Charger(Box<dyn Supply>, f64),
    DcSupply(Box<dyn Supply>),
}

impl Drivers {
    pub fn take_from(instruments: &mut Instruments, stages: u32) -> Self {
        let charger = |supply| Driver::Charger(supply, f64::from(stages));
        let drivers = [
            (
                Role::Generator,
                instruments.generator.take().map(Driver::Generator),
            ),
            (Role::Charger, instruments.charger.take().map(charger)),
            (
                Role::DcSupply,
                instruments.dc_supply.take().map(Driver::DcSupply),
            ),
        ];
        let driven = drivers.into_iter().filter_map(|(role, driver)| {
            Some((role, driver?, instruments.interrupts.remove(&role)?))
        });
        Self(driven.collect())
    }
}

impl Driver {
    fn perform(&mut self, task: Task, permit: Option<&Permit>) -> Result<Reply, InstrumentError> {
        let permit = permit.ok_or(InstrumentError::NotPermitted);
        let done = match (self, task) {
            (Self::Generator(one), Task::Identify) => return one.identify().map(Reply::Identity),
            (Self::Charger(one, _) | Self::DcSupply(one), Task::Identify) => {
                return one.identify().map(Reply::Identity);
            }
            (driver, Task::Read) => {
                if let Ok(permit) = permit {
                    driver.beat(permit)?;
                }
                return driver.read().map(Reply::Readings);
            }
            (Self::Generator(one), Task::LiftEarth) => one.unearth(permit?),
            (Self::Generator(one), Task::SwitchOn { kv }) => one.charge(kv, permit?),
            (Self::Generator(one), Task::Fire) => one.fire(FireOnce::under(permit?)),
            (Self::Generator(one), Task::StopCharging) => one.stop_charging(),
            (Self::Generator(one), Task::SwitchOff) => one.discharge(),
            (Self::Generator(one), Task::Earth) => one.earth(),
            (Self::Charger(one, stages), Task::SwitchOn { kv }) => {
                one.switch_on(kv / *stages, permit?)
            }
            (Self::DcSupply(one), Task::SwitchOn { kv }) => one.switch_on(kv, permit?),
            (Self::Charger(one, _) | Self::DcSupply(one), _) => one.switch_off(),
        };
        done.map(|()| Reply::Done)
    }

    /// A beat goes only with a reading that the guard has ordered, under a permit that it keeps
    /// renewing. The beats thus stop when the guard does, and as soon as it starts making safe.
    fn beat(&mut self, permit: &Permit) -> Result<(), InstrumentError> {
        match self {
            Self::Generator(generator) => generator.beat(permit),
            Self::Charger(supply, _) | Self::DcSupply(supply) => supply.beat(permit),
        }
    }

    fn read(&mut self) -> Result<Readings, InstrumentError> {
        Ok(match self {
            Self::Generator(generator) => {
                let status = generator.status()?;
                Readings {
                    charge_kv: status.charge_kv,
                    dc_kv: None,
                    interlock_closed: status.interlock_closed,
                    earthed: status.earthed,
                }
            }
            Self::Charger(supply, stages) => {
                let status = supply.status()?;
                Readings {
                    charge_kv: Some(status.output_kv * *stages),
                    interlock_closed: status.interlock_closed,
                    ..Readings::default()
                }
            }
            Self::DcSupply(supply) => {
                let status = supply.status()?;
                Readings {
                    dc_kv: Some(status.output_kv),
                    interlock_closed: status.interlock_closed,
                    ..Readings::default()
                }
            }
        })
    }

    /// A panic in a driver is one more failed task.
    fn try_to(&mut self, task: Task, permit: Option<&Permit>) -> Result<Reply, String> {
        match catch_unwind(AssertUnwindSafe(|| self.perform(task, permit))) {
            Ok(outcome) => outcome.map_err(|error| error.to_string()),
            Err(_) => Err("an internal error in deltat".to_owned()),
        }
    }
}

enum Mail {
    Order(Order, Option<Permit>),
    Close,
}

pub(super) struct Worker {
    pub role: Role,
    mail: Sender<Mail>,
    interrupt: Interrupt,
    thread: JoinHandle<()>,
}

impl Worker {
    pub fn start(
        (role, driver, interrupt): (Role, Driver, Interrupt),
        reply: impl Fn(Input) + Send + 'static,
    ) -> io::Result<Self> {
        let (mail, received) = channel();
        let raised = interrupt.clone();
        let thread = std::thread::Builder::new().name(role.key().to_owned());
        Ok(Self {
            role,
            mail,
            interrupt,
            thread: thread.spawn(move || work(driver, &received, &raised, reply))?,
        })
    }

    pub fn give(&self, order: Order, permit: Option<Permit>) {
        if order.interrupts {
            self.interrupt.raise();
        }
        let _ = self.mail.send(Mail::Order(order, permit));
    }

    /// The thread ends soon after, and frees its port.
    pub fn close(self) -> JoinHandle<()> {
        self.interrupt.raise();
        let _ = self.mail.send(Mail::Close);
        self.thread
    }
}

fn work(mut driver: Driver, mail: &Receiver<Mail>, interrupt: &Interrupt, reply: impl Fn(Input)) {
    for mail in mail {
        let Mail::Order(order, permit) = mail else {
            return;
        };
        if order.interrupts {
            interrupt.clear();
        }
        reply(Input::Reply {
            role: order.role,
            order: order.number,
            outcome: driver.try_to(order.task, permit.as_ref()),
        });
    }
    // The guard went without closing its workers, so it has panicked and nobody is watching.
    interrupt.clear();
    for task in [Task::SwitchOff, Task::Earth] {
        let _ = driver.try_to(task, None);
    }
}
