package microphone

/*
#cgo CFLAGS: -x objective-c
#cgo LDFLAGS: -framework AVFoundation -framework Foundation
#import <AVFoundation/AVFoundation.h>

static int microphone_is_refused(void) {
    AVAuthorizationStatus status = [AVCaptureDevice authorizationStatusForMediaType:AVMediaTypeAudio];
    return status == AVAuthorizationStatusDenied || status == AVAuthorizationStatusRestricted;
}
*/
import "C"

func remedy() string {
	if C.microphone_is_refused() == 0 {
		return ""
	}
	return "In System Settings, under Privacy & Security, Microphone, allow Tutti, or the terminal that starts it. Then start it again."
}
