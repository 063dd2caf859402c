// An editor's window on Windows. A tp_window is its handle.
#include "native.h"

#include <windows.h>

const char *const tp_window_system = "win32";

static const DWORD style = WS_OVERLAPPED | WS_CAPTION | WS_SYSMENU | WS_MINIMIZEBOX | WS_CLIPCHILDREN;

static LRESULT CALLBACK on_message(HWND window, UINT message, WPARAM w, LPARAM l) {
    if (message == WM_CLOSE) {
        tp_need((tp_plugin *)GetWindowLongPtrW(window, GWLP_USERDATA), TP_CLOSE_EDITOR);
        return 0;
    }
    return DefWindowProcW(window, message, w, l);
}

const char *tp_window_open(tp_plugin *p, const char *title) {
    WNDCLASSW kind = {.lpfnWndProc = on_message, .hInstance = GetModuleHandleW(NULL), .hCursor = LoadCursor(NULL, IDC_ARROW), .lpszClassName = L"TuttiEditor"};
    RegisterClassW(&kind); // It fails from the second time on.
    wchar_t wide[256] = {0};
    MultiByteToWideChar(CP_UTF8, 0, title, -1, wide, 255);
    HWND window = CreateWindowExW(0, kind.lpszClassName, wide, style, CW_USEDEFAULT, CW_USEDEFAULT, 400, 300, NULL, NULL, kind.hInstance, NULL);
    if (!window) {
        return "Windows would not open a window for it";
    }
    SetWindowLongPtrW(window, GWLP_USERDATA, (LONG_PTR)p);
    p->window = (tp_window *)window;
    return NULL;
}

void *tp_window_handle(tp_window *w) { return w; }

void tp_window_resize(tp_window *w, int width, int height) {
    RECT r = {0, 0, width, height};
    AdjustWindowRect(&r, style, FALSE);
    SetWindowPos((HWND)w, NULL, 0, 0, r.right - r.left, r.bottom - r.top, SWP_NOMOVE | SWP_NOZORDER);
}

void tp_window_raise(tp_window *w) {
    RECT r;
    HWND editor = GetWindow((HWND)w, GW_CHILD);
    if (editor && GetClientRect(editor, &r) && r.right > 1) {
        tp_window_resize(w, r.right, r.bottom);
    }
    ShowWindow((HWND)w, SW_SHOWNORMAL);
    SetForegroundWindow((HWND)w);
}

void tp_window_close(tp_window *w) { DestroyWindow((HWND)w); }
