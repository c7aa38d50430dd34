//! The part of UHD's C API that the driver uses. Each struct mirrors one of UHD's, field by field.

use std::ffi::{c_char, c_int, c_uint, c_void};

use libloading::Library;

/// `uhd_error`, in which 0 is success.
pub type Code = c_uint;

macro_rules! opaque {
    ($($name:ident)*) => {$(
        #[repr(C)]
        pub struct $name([u8; 0]);
    )*};
}

opaque!(Usrp UsrpClock RxStreamer TxStreamer RxMetadata TxMetadata AsyncMetadata SensorValue StringVector SubdevSpec);

macro_rules! structs {
    ($($name:ident { $($field:ident: $type:ty),* })*) => {
        $(
            #[repr(C)]
            #[derive(Default)]
            pub struct $name { $(pub $field: $type),* }
        )*

        /// Each struct's name and size, and each field's name, type and offset.
        #[cfg(test)]
        pub const LAYOUTS: &[(&str, usize, &[super::tests::Field])] = &[$((
            stringify!($name),
            size_of::<$name>(),
            &[$((stringify!($field), stringify!($type), std::mem::offset_of!($name, $field))),*],
        )),*];
    };
}

structs! {
    StreamArgs {
        cpu_format: *mut c_char, otw_format: *mut c_char, args: *mut c_char, channel_list: *mut usize, n_channels: c_int
    }
    StreamCmd {
        stream_mode: c_uint, num_samps: usize, stream_now: bool, time_spec_full_secs: i64, time_spec_frac_secs: f64
    }
    TuneRequest {
        target_freq: f64, rf_freq_policy: c_uint, rf_freq: f64, dsp_freq_policy: c_uint, dsp_freq: f64,
        args: *mut c_char
    }
    TuneResult {
        clipped_rf_freq: f64, target_rf_freq: f64, actual_rf_freq: f64, target_dsp_freq: f64, actual_dsp_freq: f64
    }
}

macro_rules! constants {
    ($($name:ident = $value:literal,)*) => {
        $(pub const $name: c_uint = $value;)*

        #[cfg(test)]
        pub const CONSTANTS: &[(&str, c_uint)] = &[$((stringify!($name), $name)),*];
    };
}

constants! {
    ERROR_INDEX = 10,
    ERROR_KEY = 11,
    ERROR_NOT_IMPLEMENTED = 20,
    ERROR_LOOKUP = 41,
    ERROR_VALUE = 43,
    STREAM_MODE_START_CONTINUOUS = 97,
    STREAM_MODE_STOP_CONTINUOUS = 111,
    TUNE_REQUEST_POLICY_AUTO = 65,
    RX_METADATA_ERROR_CODE_NONE = 0,
    RX_METADATA_ERROR_CODE_TIMEOUT = 1,
    RX_METADATA_ERROR_CODE_LATE_COMMAND = 2,
    RX_METADATA_ERROR_CODE_BROKEN_CHAIN = 4,
    RX_METADATA_ERROR_CODE_OVERFLOW = 8,
    ASYNC_METADATA_EVENT_CODE_BURST_ACK = 1,
    ASYNC_METADATA_EVENT_CODE_TIME_ERROR = 8,
    ASYNC_METADATA_EVENT_CODE_USER_PAYLOAD = 0x40,
}

macro_rules! functions {
    ($($name:ident($($type:ty),*);)*) => {
        /// Each field is the function of the same name with `uhd_` in front.
        pub struct Api { $(pub $name: unsafe extern "C" fn($($type),*) -> Code),* }

        impl Api {
            pub(super) fn resolve(library: &'static Library) -> Result<Self, libloading::Error> {
                // SAFETY: a test compares every one of these signatures with UHD's headers.
                Ok(unsafe { Self { $($name: *library.get(concat!("uhd_", stringify!($name)))?),* } })
            }
        }

        #[cfg(test)]
        pub const SIGNATURES: &[(&str, &[&str])] = &[$((stringify!($name), &[$(stringify!($type)),*])),*];
    };
}

functions! {
    get_last_error(*mut c_char, usize);
    get_version_string(*mut c_char, usize);
    set_thread_priority(f32, bool);

    string_vector_make(*mut *mut StringVector);
    string_vector_free(*mut *mut StringVector);
    string_vector_size(*mut StringVector, *mut usize);
    subdev_spec_make(*mut *mut SubdevSpec, *const c_char);
    subdev_spec_free(*mut *mut SubdevSpec);
    sensor_value_make(*mut *mut SensorValue);
    sensor_value_free(*mut *mut SensorValue);
    sensor_value_value(*mut SensorValue, *mut c_char, usize);

    usrp_find(*const c_char, *mut *mut StringVector);
    usrp_make(*mut *mut Usrp, *const c_char);
    usrp_free(*mut *mut Usrp);
    usrp_last_error(*mut Usrp, *mut c_char, usize);
    usrp_set_clock_source(*mut Usrp, *const c_char, usize);
    usrp_set_time_source(*mut Usrp, *const c_char, usize);
    usrp_get_mboard_sensor(*mut Usrp, *const c_char, usize, *mut *mut SensorValue);
    usrp_get_time_now(*mut Usrp, usize, *mut i64, *mut f64);
    usrp_get_time_last_pps(*mut Usrp, usize, *mut i64, *mut f64);
    usrp_set_time_now(*mut Usrp, i64, f64, usize);
    usrp_set_time_next_pps(*mut Usrp, i64, f64, usize);
    usrp_set_command_time(*mut Usrp, i64, f64, usize);
    usrp_clear_command_time(*mut Usrp, usize);
    usrp_set_gpio_attr(*mut Usrp, *const c_char, *const c_char, u32, u32, usize);
    usrp_get_gpio_attr(*mut Usrp, *const c_char, *const c_char, usize, *mut u32);

    usrp_set_rx_subdev_spec(*mut Usrp, *mut SubdevSpec, usize);
    usrp_set_tx_subdev_spec(*mut Usrp, *mut SubdevSpec, usize);
    usrp_set_rx_rate(*mut Usrp, f64, usize);
    usrp_set_tx_rate(*mut Usrp, f64, usize);
    usrp_get_rx_rate(*mut Usrp, usize, *mut f64);
    usrp_get_tx_rate(*mut Usrp, usize, *mut f64);
    usrp_set_rx_freq(*mut Usrp, *mut TuneRequest, usize, *mut TuneResult);
    usrp_set_tx_freq(*mut Usrp, *mut TuneRequest, usize, *mut TuneResult);
    usrp_get_rx_freq(*mut Usrp, usize, *mut f64);
    usrp_get_tx_freq(*mut Usrp, usize, *mut f64);
    usrp_get_rx_stream(*mut Usrp, *mut StreamArgs, *mut RxStreamer);
    usrp_get_tx_stream(*mut Usrp, *mut StreamArgs, *mut TxStreamer);

    rx_streamer_make(*mut *mut RxStreamer);
    rx_streamer_free(*mut *mut RxStreamer);
    rx_streamer_last_error(*mut RxStreamer, *mut c_char, usize);
    rx_streamer_issue_stream_cmd(*mut RxStreamer, *const StreamCmd);
    rx_streamer_recv(*mut RxStreamer, *mut *mut c_void, usize, *mut *mut RxMetadata, f64, bool, *mut usize);
    rx_metadata_make(*mut *mut RxMetadata);
    rx_metadata_free(*mut *mut RxMetadata);
    rx_metadata_error_code(*mut RxMetadata, *mut c_uint);
    rx_metadata_time_spec(*mut RxMetadata, *mut i64, *mut f64);

    tx_streamer_make(*mut *mut TxStreamer);
    tx_streamer_free(*mut *mut TxStreamer);
    tx_streamer_last_error(*mut TxStreamer, *mut c_char, usize);
    tx_streamer_send(*mut TxStreamer, *mut *const c_void, usize, *mut *mut TxMetadata, f64, *mut usize);
    tx_streamer_recv_async_msg(*mut TxStreamer, *mut *mut AsyncMetadata, f64, *mut bool);
    tx_metadata_make(*mut *mut TxMetadata, bool, i64, f64, bool, bool);
    tx_metadata_free(*mut *mut TxMetadata);
    async_metadata_make(*mut *mut AsyncMetadata);
    async_metadata_free(*mut *mut AsyncMetadata);
    async_metadata_channel(*mut AsyncMetadata, *mut usize);
    async_metadata_event_code(*mut AsyncMetadata, *mut c_uint);
    async_metadata_has_time_spec(*mut AsyncMetadata, *mut bool);
    async_metadata_time_spec(*mut AsyncMetadata, *mut i64, *mut f64);

    usrp_clock_make(*mut *mut UsrpClock, *const c_char);
    usrp_clock_free(*mut *mut UsrpClock);
    usrp_clock_last_error(*mut UsrpClock, *mut c_char, usize);
    usrp_clock_get_time(*mut UsrpClock, usize, *mut u32);
    usrp_clock_get_sensor(*mut UsrpClock, *const c_char, usize, *mut *mut SensorValue);
}
