// On macOS a main thread sleeps in the system's run loop, which fires the timers that plugins set there.
#include <CoreFoundation/CoreFoundation.h>
#include <poll.h>

// Its being called is enough to end the run.
static void on_ready(CFFileDescriptorRef descriptor, CFOptionFlags events, void *context) {}

// As poll, but it also returns after the run loop has served one of its own sources.
int tp_poll_in_run_loop(struct pollfd *fds, int count, int limit_ms) {
    const CFTimeInterval a_day = 86400;
    CFFileDescriptorRef watched[count];
    for (int i = 0; i < count; i++) {
        watched[i] = CFFileDescriptorCreate(NULL, fds[i].fd, false, on_ready, NULL);
        if (!watched[i]) {
            continue;
        }
        CFOptionFlags reading = fds[i].events & POLLIN ? kCFFileDescriptorReadCallBack : 0;
        CFOptionFlags writing = fds[i].events & POLLOUT ? kCFFileDescriptorWriteCallBack : 0;
        CFFileDescriptorEnableCallBacks(watched[i], reading | writing);
        CFRunLoopSourceRef source = CFFileDescriptorCreateRunLoopSource(NULL, watched[i], 0);
        if (source) {
            CFRunLoopAddSource(CFRunLoopGetCurrent(), source, kCFRunLoopDefaultMode);
            CFRelease(source);
        }
    }
    CFRunLoopRunResult result = CFRunLoopRunInMode(kCFRunLoopDefaultMode, limit_ms < 0 ? a_day : limit_ms / 1000.0, true);
    for (int i = 0; i < count; i++) {
        if (watched[i]) {
            CFFileDescriptorInvalidate(watched[i]); // This takes its source out of the loop.
            CFRelease(watched[i]);
        }
    }
    // A loop that has nothing to watch returns at once, so then the waiting is done here.
    return poll(fds, count, result == kCFRunLoopRunFinished ? limit_ms : 0);
}
