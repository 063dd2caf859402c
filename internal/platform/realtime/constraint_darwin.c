// Time constraints and audio workgroups. Periods are in microseconds.
#include <CoreAudio/CoreAudio.h>
#include <CoreFoundation/CoreFoundation.h>
#include <mach/mach.h>
#include <mach/mach_time.h>
#include <os/workgroup.h>
#include <pthread.h>
#include <stdbool.h>
#include <string.h>

// The kernel refuses a computation outside these bounds.
enum { LEAST_COMPUTATION = 50, MOST_COMPUTATION = 50000, MOST_DEVICES = 128 };

// An earlier device's workgroup is never released, since a worker may be joining it just then.
static os_workgroup_t _Atomic device_group;
static _Thread_local os_workgroup_t joined;
static _Thread_local os_workgroup_join_token_s token;

static thread_t this_thread(void) { return pthread_mach_thread_np(pthread_self()); }

static double ticks_per_microsecond(void) {
    mach_timebase_info_data_t base;
    mach_timebase_info(&base);
    return 1000.0 * base.denom / base.numer;
}

int32_t tutti_current_thread(void) { return this_thread(); }

int32_t tutti_current_period(void) {
    thread_time_constraint_policy_data_t policy;
    mach_msg_type_number_t count = THREAD_TIME_CONSTRAINT_POLICY_COUNT;
    boolean_t is_default = false;
    kern_return_t result = thread_policy_get(this_thread(), THREAD_TIME_CONSTRAINT_POLICY, (thread_policy_t)&policy, &count, &is_default);
    if (result != KERN_SUCCESS || is_default) {
        return 0;
    }
    return (policy.period ? policy.period : policy.constraint) / ticks_per_microsecond();
}

void tutti_constrain(int32_t period) {
    if (joined) {
        os_workgroup_leave(joined, &token);
        joined = NULL;
    }
    if (period < 2 * LEAST_COMPUTATION) {
        thread_standard_policy_data_t standard = {0};
        thread_policy_set(this_thread(), THREAD_STANDARD_POLICY, (thread_policy_t)&standard, THREAD_STANDARD_POLICY_COUNT);
        return;
    }
    double ticks = ticks_per_microsecond();
    int32_t computation = period / 2 < MOST_COMPUTATION ? period / 2 : MOST_COMPUTATION;
    thread_time_constraint_policy_data_t policy = {
        .period = period * ticks, .computation = computation * ticks, .constraint = period * ticks, .preemptible = true};
    if (thread_policy_set(this_thread(), THREAD_TIME_CONSTRAINT_POLICY, (thread_policy_t)&policy, THREAD_TIME_CONSTRAINT_POLICY_COUNT) != KERN_SUCCESS) {
        return;
    }
    // Only a thread that has its constraint already may join.
    os_workgroup_t group = device_group;
    if (group && os_workgroup_join(group, &token) == 0) {
        joined = group;
    }
}

static bool get_property(AudioObjectID object, AudioObjectPropertySelector selector, UInt32 *size, void *value) {
    AudioObjectPropertyAddress address = {selector, kAudioObjectPropertyScopeGlobal, 0};
    return AudioObjectGetPropertyData(object, &address, 0, NULL, size, value) == noErr;
}

static bool has_name(AudioObjectID device, const char *wanted) {
    CFStringRef name;
    UInt32 size = sizeof name;
    if (!get_property(device, kAudioObjectPropertyName, &size, &name)) {
        return false;
    }
    char text[256];
    bool same = CFStringGetCString(name, text, sizeof text, kCFStringEncodingUTF8) && strcmp(text, wanted) == 0;
    CFRelease(name);
    return same;
}

void tutti_follow_device(const char *name) {
    AudioObjectID devices[MOST_DEVICES];
    UInt32 size = sizeof devices;
    if (!get_property(kAudioObjectSystemObject, kAudioHardwarePropertyDevices, &size, devices)) {
        size = 0;
    }
    os_workgroup_t group = NULL;
    for (size_t i = 0; i < size / sizeof *devices && !group; i++) {
        UInt32 group_size = sizeof group;
        if (has_name(devices[i], name)) {
            get_property(devices[i], kAudioDevicePropertyIOThreadOSWorkgroup, &group_size, &group);
        }
    }
    device_group = group;
}
