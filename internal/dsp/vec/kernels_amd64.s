#include "textflag.h"

// AX counts frames up to CX. The loops that are bound by memory take 32 at a time
// while they can, up to DX.

#define BEGIN_WIDE(narrow) XORQ AX, AX; MOVQ CX, DX; ANDQ $-32, DX; JZ narrow
#define NEXT(frames, end, loop) ADDQ $frames, AX; CMPQ AX, end; JLT loop
#define UNLESS_DONE(done) CMPQ AX, CX; JGE done

#define MIX(at, Y) VMULPS at(SI)(AX*4), Y0, Y; VADDPS at(DI)(AX*4), Y, Y; VMOVUPS Y, at(DI)(AX*4)

TEXT ·mix(SB), NOSPLIT, $0-28
	MOVQ         dst+0(FP), DI
	MOVQ         src+8(FP), SI
	MOVQ         n+16(FP), CX
	VBROADCASTSS gain+24(FP), Y0
	BEGIN_WIDE(narrow)

wide:
	MIX(0, Y1); MIX(32, Y2); MIX(64, Y3); MIX(96, Y4)
	NEXT(32, DX, wide)
	UNLESS_DONE(done)

narrow:
	MIX(0, Y1)
	NEXT(8, CX, narrow)

done:
	VZEROUPPER
	RET

#define SCALE(at, Y) VMULPS at(SI)(AX*4), Y0, Y; VMOVUPS Y, at(DI)(AX*4)

TEXT ·scale(SB), NOSPLIT, $0-28
	MOVQ         dst+0(FP), DI
	MOVQ         src+8(FP), SI
	MOVQ         n+16(FP), CX
	VBROADCASTSS gain+24(FP), Y0
	BEGIN_WIDE(narrow)

wide:
	SCALE(0, Y1); SCALE(32, Y2); SCALE(64, Y3); SCALE(96, Y4)
	NEXT(32, DX, wide)
	UNLESS_DONE(done)

narrow:
	SCALE(0, Y1)
	NEXT(8, CX, narrow)

done:
	VZEROUPPER
	RET

DATA count<>+0(SB)/4, $0.0
DATA count<>+4(SB)/4, $1.0
DATA count<>+8(SB)/4, $2.0
DATA count<>+12(SB)/4, $3.0
DATA count<>+16(SB)/4, $4.0
DATA count<>+20(SB)/4, $5.0
DATA count<>+24(SB)/4, $6.0
DATA count<>+28(SB)/4, $7.0
DATA count<>+32(SB)/4, $8.0
GLOBL count<>(SB), RODATA|NOPTR, $36

TEXT ·ramp(SB), NOSPLIT, $0-28
	MOVQ         s+0(FP), DI
	MOVQ         n+8(FP), CX
	VBROADCASTSS end+16(FP), Y0
	VBROADCASTSS slope+20(FP), Y1
	VBROADCASTSS left+24(FP), Y2
	VSUBPS       count<>(SB), Y2, Y2
	VBROADCASTSS count<>+32(SB), Y3
	XORQ         AX, AX

loop:
	VMULPS  Y1, Y2, Y4
	VADDPS  Y0, Y4, Y4
	VMULPS  (DI)(AX*4), Y4, Y4
	VMOVUPS Y4, (DI)(AX*4)
	VSUBPS  Y3, Y2, Y2
	NEXT(8, CX, loop)
	VZEROUPPER
	RET

#define PEAK(at, Y, most) VPAND at(SI)(AX*4), Y0, Y; VPMAXUD Y, most, most

TEXT ·peak(SB), NOSPLIT, $0-20
	MOVQ     s+0(FP), SI
	MOVQ     n+8(FP), CX
	VPCMPEQD Y0, Y0, Y0
	VPSRLD   $1, Y0, Y0 // all but the sign
	VPXOR    Y1, Y1, Y1
	VPXOR    Y2, Y2, Y2
	BEGIN_WIDE(narrow)

wide:
	PEAK(0, Y3, Y1); PEAK(32, Y4, Y2); PEAK(64, Y5, Y1); PEAK(96, Y6, Y2)
	NEXT(32, DX, wide)
	UNLESS_DONE(done)

narrow:
	PEAK(0, Y3, Y1)
	NEXT(8, CX, narrow)

done:
	VPMAXUD      Y2, Y1, Y1
	VEXTRACTI128 $1, Y1, X2
	VPMAXUD      X2, X1, X1
	VPSHUFD      $0x4E, X1, X2
	VPMAXUD      X2, X1, X1
	VPSHUFD      $0xB1, X1, X2
	VPMAXUD      X2, X1, X1
	VMOVSS       X1, ret+16(FP)
	VZEROUPPER
	RET

#define DOT(at, Y, sum) VMOVUPS at(SI)(AX*4), Y; VFMADD231PS at(DI)(AX*4), Y, sum

TEXT ·dot(SB), NOSPLIT, $0-28
	MOVQ   a+0(FP), SI
	MOVQ   b+8(FP), DI
	MOVQ   n+16(FP), CX
	VXORPS Y0, Y0, Y0
	VXORPS Y1, Y1, Y1
	BEGIN_WIDE(narrow)

wide:
	DOT(0, Y2, Y0); DOT(32, Y3, Y1); DOT(64, Y4, Y0); DOT(96, Y5, Y1)
	NEXT(32, DX, wide)
	UNLESS_DONE(done)

narrow:
	DOT(0, Y2, Y0)
	NEXT(8, CX, narrow)

done:
	VADDPS       Y1, Y0, Y0
	VEXTRACTF128 $1, Y0, X1
	VADDPS       X1, X0, X0
	VMOVHLPS     X0, X0, X1
	VADDPS       X1, X0, X0
	VMOVSHDUP    X0, X1
	VADDSS       X1, X0, X0
	VMOVSS       X0, ret+24(FP)
	VZEROUPPER
	RET

// Both sides share each entry of the system, which is in Y12 and Y13. Y14 and Y15
// hold the two sides' cause. Y0 and Y1 sum the outputs, and Y2 and Y3 the changes.
// The next round waits for those, so half of the states have sums of their own.
#define LOAD(entry, left, right) VMOVUPS (64*(entry))(BX), Y12; VMOVUPS (64*(entry)+32)(BX), Y13; VBROADCASTSS left, Y14; VBROADCASTSS right, Y15
#define FRAME(i) LOAD(i, (4*i)(SI)(AX*4), (4*i)(DI)(AX*4))
#define STATE(i) LOAD(8+i, (4*i)(DX), (32+4*i)(DX))
#define SUM(op, outL, outR, changeL, changeR) op Y13, Y14, changeL; op Y13, Y15, changeR; op Y12, Y14, outL; op Y12, Y15, outR
#define FIRST SUM(VFMADD231PS, Y0, Y1, Y2, Y3)
#define SECOND SUM(VFMADD231PS, Y4, Y5, Y6, Y7)

TEXT ·run(SB), NOSPLIT, $0-40
	MOVQ    m+0(FP), BX
	MOVQ    state+8(FP), DX
	MOVQ    left+16(FP), SI
	MOVQ    right+24(FP), DI
	MOVQ    n+32(FP), CX
	VMOVUPS (DX), Y8
	VMOVUPS 32(DX), Y9
	XORQ    AX, AX

loop:
	FRAME(0); SUM(VMULPS, Y0, Y1, Y2, Y3)
	FRAME(4); SUM(VMULPS, Y4, Y5, Y6, Y7)
	FRAME(1); FIRST; FRAME(5); SECOND
	FRAME(2); FIRST; FRAME(6); SECOND
	FRAME(3); FIRST; FRAME(7); SECOND
	STATE(0); FIRST; STATE(4); SECOND
	STATE(1); FIRST; STATE(5); SECOND
	STATE(2); FIRST; STATE(6); SECOND
	STATE(3); FIRST; STATE(7); SECOND
	VADDPS  Y6, Y2, Y2
	VADDPS  Y7, Y3, Y3
	VADDPS  Y2, Y8, Y8
	VADDPS  Y3, Y9, Y9
	VMOVUPS Y8, (DX)
	VMOVUPS Y9, 32(DX)
	VADDPS  Y4, Y0, Y0
	VADDPS  Y5, Y1, Y1
	VMOVUPS Y0, (SI)(AX*4)
	VMOVUPS Y1, (DI)(AX*4)
	NEXT(8, CX, loop)
	VZEROUPPER
	RET

// Stores the lanes of two vectors by turns.
#define INTERLEAVE(a, b, dst) \
	VUNPCKLPS  b, a, Y10;             \
	VUNPCKHPS  b, a, Y11;             \
	VPERM2F128 $0x20, Y11, Y10, Y12;  \
	VPERM2F128 $0x31, Y11, Y10, Y13;  \
	VMOVUPS    Y12, (dst)(AX*8);      \
	VMOVUPS    Y13, 32(dst)(AX*8)

TEXT ·butterflies(SB), NOSPLIT, $0-64
	MOVQ dstRe+0(FP), R8
	MOVQ dstIm+8(FP), R9
	MOVQ srcRe+16(FP), SI
	MOVQ srcIm+24(FP), DI
	MOVQ wRe+32(FP), R10
	MOVQ wIm+40(FP), R11
	MOVQ half+48(FP), DX
	MOVQ n+56(FP), CX
	LEAQ (SI)(DX*4), R12
	LEAQ (DI)(DX*4), R13
	XORQ AX, AX

loop:
	VMOVUPS      (SI)(AX*4), Y0
	VMOVUPS      (DI)(AX*4), Y1
	VSUBPS       (R12)(AX*4), Y0, Y2
	VSUBPS       (R13)(AX*4), Y1, Y3
	VADDPS       (R12)(AX*4), Y0, Y0
	VADDPS       (R13)(AX*4), Y1, Y1
	VMULPS       (R10)(AX*4), Y2, Y4
	VMULPS       (R10)(AX*4), Y3, Y5
	VFNMADD231PS (R11)(AX*4), Y3, Y4
	VFMADD231PS  (R11)(AX*4), Y2, Y5
	INTERLEAVE(Y0, Y4, R8)
	INTERLEAVE(Y1, Y5, R9)
	NEXT(8, CX, loop)
	VZEROUPPER
	RET

TEXT ·prefetch(SB), NOSPLIT, $0-16
	MOVQ s+0(FP), SI
	MOVQ n+8(FP), CX
	XORQ AX, AX

loop:
	PREFETCHT1 (SI)(AX*4)
	NEXT(16, CX, loop)
	RET
