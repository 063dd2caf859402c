#include "textflag.h"

// With AVX-512, each entry of a System is one register, Z16 to Z31: its outputs in the
// lower half, and its changes in the upper. A side's states are in the upper half of a
// register too, so the next round does not wait for them to pass through memory.

#define ENTRIES(i, a, b, c, d) VMOVUPS (64*(i))(BX), a; VMOVUPS (64*(i)+64)(BX), b; VMOVUPS (64*(i)+128)(BX), c; VMOVUPS (64*(i)+192)(BX), d
#define FRAME(side, i, entry) VFMADD231PS.BCST (4*i)(side)(AX*4), entry, Z2
#define STATE(op, four, i, entry, sum) VPERMILPS $(0x55*i), four, Z8; op Z8, entry, sum

#define SIDE(side, states) \
	VMULPS.BCST (side)(AX*4), Z16, Z2;                                  \
	FRAME(side, 1, Z17); FRAME(side, 2, Z18); FRAME(side, 3, Z19);      \
	FRAME(side, 4, Z20); FRAME(side, 5, Z21); FRAME(side, 6, Z22);      \
	FRAME(side, 7, Z23);                                                \
	VSHUFF32X4  $0xAA, states, states, Z6;                              \
	VSHUFF32X4  $0xFF, states, states, Z7;                              \
	STATE(VFMADD231PS, Z6, 0, Z24, Z2); STATE(VFMADD231PS, Z6, 1, Z25, Z2); \
	STATE(VMULPS, Z6, 2, Z26, Z3); STATE(VFMADD231PS, Z6, 3, Z27, Z3);  \
	STATE(VMULPS, Z7, 0, Z28, Z4); STATE(VFMADD231PS, Z7, 1, Z29, Z4);  \
	STATE(VMULPS, Z7, 2, Z30, Z5); STATE(VFMADD231PS, Z7, 3, Z31, Z5);  \
	VADDPS      Z3, Z2, Z2;                                             \
	VADDPS      Z5, Z4, Z4;                                             \
	VADDPS      Z4, Z2, Z2;                                             \
	VADDPS      Z2, states, K1, states;                                 \
	VMOVUPS     Y2, (side)(AX*4)

TEXT ·runWide(SB), NOSPLIT, $0-40
	MOVQ            m+0(FP), BX
	MOVQ            state+8(FP), DX
	MOVQ            left+16(FP), SI
	MOVQ            right+24(FP), DI
	MOVQ            n+32(FP), CX
	ENTRIES(0, Z16, Z17, Z18, Z19); ENTRIES(4, Z20, Z21, Z22, Z23)
	ENTRIES(8, Z24, Z25, Z26, Z27); ENTRIES(12, Z28, Z29, Z30, Z31)
	MOVL            $0xFF00, AX
	KMOVW           AX, K1
	VBROADCASTF64X4 (DX), Z0
	VBROADCASTF64X4 32(DX), Z1
	XORQ            AX, AX

loop:
	SIDE(SI, Z0)
	SIDE(DI, Z1)
	ADDQ          $8, AX
	CMPQ          AX, CX
	JLT           loop
	VEXTRACTF64X4 $1, Z0, (DX)
	VEXTRACTF64X4 $1, Z1, 32(DX)
	VZEROUPPER
	RET
