#include "textflag.h"

// Go's assembler lacks these, so they are spelt out. Each takes the numbers of
// registers with four floats, the destination last.
#define OP(code, m, n, d) WORD $((code) | (m)<<16 | (n)<<5 | (d))
#define FMUL(m, n, d) OP(0x6E20DC00, m, n, d)
#define FADD(m, n, d) OP(0x4E20D400, m, n, d)
#define FSUB(m, n, d) OP(0x4EA0D400, m, n, d) // n - m
#define FADDP(m, n, d) OP(0x6E20D400, m, n, d)
#define UMAXV(n, d) OP(0x6EB0A800, 0, n, d)
// d += n · m[lane]
#define FMLA_LANE(m, lane, n, d) OP(0x4F801000 | ((lane)&1)<<21 | ((lane)>>1)<<11, m, n, d)

#define NEXT(left, loop) SUBS $8, left; BGT loop

TEXT ·mix(SB), NOSPLIT, $0-28
	MOVD  dst+0(FP), R0
	MOVD  src+8(FP), R1
	MOVD  n+16(FP), R2
	FMOVS gain+24(FP), F0
	VDUP  V0.S[0], V0.S4

loop:
	VLD1.P 32(R1), [V1.S4, V2.S4]
	VLD1   (R0), [V3.S4, V4.S4]
	FMUL(0, 1, 1); FMUL(0, 2, 2)
	FADD(1, 3, 3); FADD(2, 4, 4)
	VST1.P [V3.S4, V4.S4], 32(R0)
	NEXT(R2, loop)
	RET

TEXT ·scale(SB), NOSPLIT, $0-28
	MOVD  dst+0(FP), R0
	MOVD  src+8(FP), R1
	MOVD  n+16(FP), R2
	FMOVS gain+24(FP), F0
	VDUP  V0.S[0], V0.S4

loop:
	VLD1.P 32(R1), [V1.S4, V2.S4]
	FMUL(0, 1, 1); FMUL(0, 2, 2)
	VST1.P [V1.S4, V2.S4], 32(R0)
	NEXT(R2, loop)
	RET

DATA count<>+0(SB)/4, $0.0
DATA count<>+4(SB)/4, $1.0
DATA count<>+8(SB)/4, $2.0
DATA count<>+12(SB)/4, $3.0
DATA count<>+16(SB)/4, $4.0
DATA count<>+20(SB)/4, $5.0
DATA count<>+24(SB)/4, $6.0
DATA count<>+28(SB)/4, $7.0
GLOBL count<>(SB), RODATA|NOPTR, $32

TEXT ·ramp(SB), NOSPLIT, $0-28
	MOVD  s+0(FP), R0
	MOVD  n+8(FP), R2
	FMOVS end+16(FP), F0
	FMOVS slope+20(FP), F1
	FMOVS left+24(FP), F2
	FMOVS $8.0, F3
	VDUP  V0.S[0], V0.S4
	VDUP  V1.S[0], V1.S4
	VDUP  V2.S[0], V2.S4
	VDUP  V3.S[0], V3.S4
	MOVD  $count<>(SB), R1
	VLD1  (R1), [V4.S4, V5.S4]
	FSUB(4, 2, 4); FSUB(5, 2, 5)

loop:
	VLD1 (R0), [V6.S4, V7.S4]
	FMUL(1, 4, 8); FMUL(1, 5, 9)
	FADD(0, 8, 8); FADD(0, 9, 9)
	FMUL(8, 6, 6); FMUL(9, 7, 7)
	FSUB(3, 4, 4); FSUB(3, 5, 5)
	VST1.P [V6.S4, V7.S4], 32(R0)
	NEXT(R2, loop)
	RET

TEXT ·peak(SB), NOSPLIT, $0-20
	MOVD s+0(FP), R0
	MOVD n+8(FP), R2
	MOVD $0x7FFFFFFF, R1 // all but the sign
	VDUP R1, V0.S4
	VEOR V1.B16, V1.B16, V1.B16
	VEOR V2.B16, V2.B16, V2.B16

loop:
	VLD1.P 32(R0), [V3.S4, V4.S4]
	VAND   V0.B16, V3.B16, V3.B16
	VAND   V0.B16, V4.B16, V4.B16
	VUMAX  V3.S4, V1.S4, V1.S4
	VUMAX  V4.S4, V2.S4, V2.S4
	NEXT(R2, loop)
	VUMAX  V2.S4, V1.S4, V1.S4
	UMAXV(1, 1)
	FMOVS  F1, ret+16(FP)
	RET

TEXT ·dot(SB), NOSPLIT, $0-28
	MOVD a+0(FP), R0
	MOVD b+8(FP), R1
	MOVD n+16(FP), R2
	VEOR V0.B16, V0.B16, V0.B16
	VEOR V1.B16, V1.B16, V1.B16

loop:
	VLD1.P 32(R0), [V2.S4, V3.S4]
	VLD1.P 32(R1), [V4.S4, V5.S4]
	VFMLA  V2.S4, V4.S4, V0.S4
	VFMLA  V3.S4, V5.S4, V1.S4
	NEXT(R2, loop)
	FADD(1, 0, 0); FADDP(0, 0, 0); FADDP(0, 0, 0)
	FMOVS  F0, ret+24(FP)
	RET

// The left side's causes are in V16 to V19, frames and then states, and the right's
// in V20 to V23. V0 to V3 sum the left's outputs and changes, and V4 to V7 the
// right's. Both share each entry of the system, in V24 to V27.
#define SIDE(cause, lane, sum) FMLA_LANE(cause, lane, 24, sum); FMLA_LANE(cause, lane, 25, sum+1); FMLA_LANE(cause, lane, 26, sum+2); FMLA_LANE(cause, lane, 27, sum+3)
#define ENTRY(four, lane) VLD1.P 64(R5), [V24.S4, V25.S4, V26.S4, V27.S4]; SIDE(16+four, lane, 0); SIDE(20+four, lane, 4)
#define ENTRIES(four) ENTRY(four, 0); ENTRY(four, 1); ENTRY(four, 2); ENTRY(four, 3)

TEXT ·run(SB), NOSPLIT, $0-40
	MOVD m+0(FP), R0
	MOVD state+8(FP), R1
	MOVD left+16(FP), R3
	MOVD right+24(FP), R4
	MOVD n+32(FP), R2
	ADD  $32, R1, R6
	VLD1 (R1), [V18.S4, V19.S4]
	VLD1 (R6), [V22.S4, V23.S4]

loop:
	VLD1   (R3), [V16.S4, V17.S4]
	VLD1   (R4), [V20.S4, V21.S4]
	VMOVI  $0, V0.B16; VMOVI $0, V1.B16; VMOVI $0, V2.B16; VMOVI $0, V3.B16
	VMOVI  $0, V4.B16; VMOVI $0, V5.B16; VMOVI $0, V6.B16; VMOVI $0, V7.B16
	MOVD   R0, R5
	ENTRIES(0); ENTRIES(1); ENTRIES(2); ENTRIES(3)
	FADD(2, 18, 18); FADD(3, 19, 19); FADD(6, 22, 22); FADD(7, 23, 23)
	VST1.P [V0.S4, V1.S4], 32(R3)
	VST1.P [V4.S4, V5.S4], 32(R4)
	NEXT(R2, loop)
	VST1   [V18.S4, V19.S4], (R1)
	VST1   [V22.S4, V23.S4], (R6)
	RET

TEXT ·butterflies(SB), NOSPLIT, $0-64
	MOVD dstRe+0(FP), R0
	MOVD dstIm+8(FP), R1
	MOVD srcRe+16(FP), R3
	MOVD srcIm+24(FP), R4
	MOVD wRe+32(FP), R5
	MOVD wIm+40(FP), R6
	MOVD half+48(FP), R7
	MOVD n+56(FP), R2
	ADD  R7<<2, R3, R8
	ADD  R7<<2, R4, R9

loop:
	VLD1.P 16(R3), [V0.S4]
	VLD1.P 16(R4), [V2.S4]
	VLD1.P 16(R8), [V4.S4]
	VLD1.P 16(R9), [V5.S4]
	VLD1.P 16(R5), [V6.S4]
	VLD1.P 16(R6), [V7.S4]
	FSUB(4, 0, 8); FSUB(5, 2, 9)
	FADD(4, 0, 0); FADD(5, 2, 2)
	FMUL(6, 8, 1); FMUL(6, 9, 3)
	VFMLS  V7.S4, V9.S4, V1.S4
	VFMLA  V7.S4, V8.S4, V3.S4
	VST2.P [V0.S4, V1.S4], 32(R0)
	VST2.P [V2.S4, V3.S4], 32(R1)
	SUBS   $4, R2
	BGT    loop
	RET

TEXT ·prefetch(SB), NOSPLIT, $0-16
	MOVD s+0(FP), R0
	MOVD n+8(FP), R2

loop:
	PRFM (R0), PLDL2KEEP
	ADD  $64, R0
	SUBS $16, R2
	BGT  loop
	RET
