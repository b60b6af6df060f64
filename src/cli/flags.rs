//! A flag for every setting.

use std::ffi::OsStr;

use clap::builder::{PossibleValue, TypedValueParser};
use clap::error::ErrorKind;
use clap::{Arg, ArgMatches, Args, Command, Error, FromArgMatches};

use crate::technology::{Layer, SETTINGS, Setting};

#[derive(Clone, Copy, Debug, Default)]
pub struct SettingFlags(pub Layer);

impl Args for SettingFlags {
    fn augment_args(command: Command) -> Command {
        command.args(SETTINGS.iter().map(flag))
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}

impl FromArgMatches for SettingFlags {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, Error> {
        let mut flags = Self::default();
        flags.update_from_arg_matches(matches)?;
        Ok(flags)
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), Error> {
        for Setting { key, .. } in &SETTINGS {
            if let Some(value) = matches.get_one::<String>(key) {
                self.0
                    .set(key, value)
                    .map_err(|error| Error::raw(ErrorKind::InvalidValue, error))?;
            }
        }
        Ok(())
    }
}

fn flag(setting: &'static Setting) -> Arg {
    Arg::new(setting.key)
        .long(setting.flag)
        .value_name(if setting.numbers.is_some() { "N" } else { "VALUE" })
        .value_parser(ValueOf(setting))
        .allow_negative_numbers(true)
        .hide_possible_values(true)
        .help(format!(
            "{} Takes {} [default: {}]",
            setting.description,
            setting.allowed(),
            setting.default
        ))
        .help_heading("Settings")
}

/// Judges a value as every other source does, and offers the setting's words to shell completion.
#[derive(Clone)]
struct ValueOf(&'static Setting);

impl TypedValueParser for ValueOf {
    type Value = String;

    fn parse_ref(
        &self,
        command: &Command,
        _: Option<&Arg>,
        value: &OsStr,
    ) -> Result<String, Error> {
        let value = value.to_string_lossy();
        let judged = Layer::default().set(self.0.key, &value);
        judged.map_err(|error| command.clone().error(ErrorKind::InvalidValue, error))?;
        Ok(value.into_owned())
    }

    fn possible_values(&self) -> Option<Box<dyn Iterator<Item = PossibleValue> + '_>> {
        Some(Box::new(self.0.words.iter().copied().map(PossibleValue::new)))
    }
}
