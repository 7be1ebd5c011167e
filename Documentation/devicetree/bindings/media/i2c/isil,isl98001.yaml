# SPDX-License-Identifier: (GPL-2.0-only OR BSD-2-Clause)
%YAML 1.2
---
$id: http://devicetree.org/schemas/media/i2c/isil,isl98001.yaml#
$schema: http://devicetree.org/meta-schemas/core.yaml#

title: Renesas (Intersil) ISL98001 and ISL98002 video digitizers

maintainers:
  - Linux Media Mailing List <linux-media@vger.kernel.org>

description:
  Three 8-bit ADCs and a digital PLL that turn analog RGB or YPbPr video into a
  parallel pixel bus. The ISL98002 lacks the ISL98001's secondary data bus, its
  XCLKOUT and VSOUT pins, and the HSYNC and VSYNC pins of channel 2. Both report
  the same device ID.

properties:
  compatible:
    description: Without a speed grade, the pixel clock is limited to 140 MHz.
    oneOf:
      - enum:
          - isil,isl98001
          - isil,isl98002
      - items:
          - enum:
              - isil,isl98001-140
              - isil,isl98001-170
              - isil,isl98001-210
              - isil,isl98001-240
              - isil,isl98001-275
          - const: isil,isl98001
      - items:
          - enum:
              - isil,isl98002-140
              - isil,isl98002-170
          - const: isil,isl98002

  reg:
    enum: [0x4c, 0x4d]

  clocks:
    description: The crystal, or the clock on XTALIN, of 23 to 33.5 MHz.
    maxItems: 1

  va-supply:
    description: 3.3 V for the analog section.

  vd-supply:
    description: 3.3 V for the digital pins.

  vx-supply:
    description: 3.3 V for the crystal oscillator.

  vadc-supply:
    description:
      1.8 V for the ISL98002's VADC pins, or 2.0 V for the ISL98001's VBYPASS
      pins where the board overrides the chip's own regulator.

  vcore-supply:
    description: 1.8 V for the core, unless the ISL98001's regulator feeds it.

  vcoreadc-supply:
    description: 1.8 V for the ADCs' logic, likewise.

  vpll-supply:
    description: 1.8 V for the PLL's logic, likewise.

  reset-gpios:
    description: The RESET pin, which is active low.
    maxItems: 1

  hsync-gpios:
    description:
      The HSYNCOUT pin, on a GPIO that can be read without sleeping. The chip
      has no counters, so a source's timings are measured on this pin and on
      VSYNCOUT. Use GPIO_ACTIVE_HIGH unless the board inverts the signal.
    maxItems: 1

  vsync-gpios:
    description:
      The VSYNCOUT pin, on a GPIO that can be read without sleeping and can
      interrupt on both edges.
    maxItems: 1

  isil,dc-coupled:
    type: boolean
    description: The video inputs have no coupling capacitors.

  isil,clockinv-function:
    $ref: /schemas/types.yaml#/definitions/string
    description: |
      What the board feeds to the CLOCKINV pin. Without this property the pin
      is ignored.
        invert      - high moves the sampling phase by 180 degrees
        clamp       - the clamp pulse
        coast       - the PLL's coast signal
        pixel-clock - the sampling clock
    enum: [invert, clamp, coast, pixel-clock]

  isil,coast-active-low:
    type: boolean
    description: The coast signal on the CLOCKINV pin is active low.

  isil,x980xx-uv-order:
    type: boolean
    description:
      In 4:2:2, take V from the odd pixels (U0 V1 U2 V3) as the X980xx family
      does, instead of from the even ones (U0 V0 U2 V2).

  isil,hsout-width:
    $ref: /schemas/types.yaml#/definitions/uint32
    description:
      The width of the HSOUT pulse in pixels, at least 2 on a 48-bit bus. It
      does not move the pulse's trailing edge.
    minimum: 1
    maximum: 255
    default: 16

  isil,low-power-reference:
    type: boolean
    description:
      Set the internal reference clock to 400 MHz, where the chip draws least.
      The datasheets do not say whether the fastest grades reach their full
      rate with it. Without clocks, a crystal of 23 to 27 MHz is assumed.

  isil,bus-swap:
    type: boolean
    description: On a 48-bit bus, a line's first pixel is on the secondary bus.

  isil,bus-interleave:
    type: boolean
    description:
      On a 48-bit bus, the secondary bus changes on the opposite clock edge to
      the primary one.

  isil,xclkout-divider:
    $ref: /schemas/types.yaml#/definitions/uint32
    description:
      The board uses the XCLKOUT pin, at the crystal's rate divided by this.
      Without this property the pin is held low.
    enum: [1, 2]

  isil,coast-on-vsout:
    type: boolean
    description: The VSOUT pin shows the PLL's coast interval instead of VSYNC.

  port:
    $ref: '#/$defs/output-port'

  ports:
    $ref: /schemas/graph.yaml#/properties/ports

    properties:
      port@0:
        $ref: '#/$defs/output-port'

      port@1:
        $ref: /schemas/graph.yaml#/properties/port
        description:
          Channel 1. Where either input port is linked to a connector, a
          channel without one is taken to be unwired.

      port@2:
        $ref: /schemas/graph.yaml#/properties/port
        description:
          Channel 2. On the ISL98002 it takes sync on green only, and it is
          selected by a bit that only the ISL98001's datasheet documents.

    required:
      - port@0

$defs:
  output-port:
    $ref: /schemas/graph.yaml#/$defs/port-base
    unevaluatedProperties: false
    description: The parallel pixel bus.

    properties:
      endpoint:
        $ref: /schemas/media/video-interfaces.yaml#
        unevaluatedProperties: false

        properties:
          bus-type:
            const: 5 # Parallel

          bus-width:
            description:
              16 is the green and red buses alone, which carry 4:2:2. 48 is two
              pixels a clock.
            enum: [16, 24, 48]
            default: 24

          hsync-active:
            description: The polarity of HSOUT.
            default: 1

          vsync-active:
            description:
              The polarity of the ISL98001's VSOUT. VSYNCOUT always follows the
              source.
            default: 1

          pclk-sample:
            enum: [0, 1]
            default: 1

    required:
      - endpoint

required:
  - compatible
  - reg

dependencies:
  hsync-gpios: [vsync-gpios]
  vsync-gpios: [hsync-gpios]
  isil,coast-active-low: ['isil,clockinv-function']

oneOf:
  - required:
      - port
  - required:
      - ports

allOf:
  - if:
      properties:
        compatible:
          contains:
            const: isil,isl98002
    then:
      properties:
        isil,bus-swap: false
        isil,bus-interleave: false
        isil,xclkout-divider: false
        isil,coast-on-vsout: false
        port:
          properties:
            endpoint:
              properties:
                bus-width:
                  enum: [16, 24]
        ports:
          properties:
            port@0:
              properties:
                endpoint:
                  properties:
                    bus-width:
                      enum: [16, 24]

additionalProperties: false

examples:
  - |
    #include <dt-bindings/gpio/gpio.h>

    i2c {
        #address-cells = <1>;
        #size-cells = <0>;

        digitizer@4c {
            compatible = "isil,isl98002-170", "isil,isl98002";
            reg = <0x4c>;
            reset-gpios = <&gpio 4 GPIO_ACTIVE_LOW>;
            hsync-gpios = <&gpio 5 GPIO_ACTIVE_HIGH>;
            vsync-gpios = <&gpio 6 GPIO_ACTIVE_HIGH>;

            port {
                endpoint {
                    remote-endpoint = <&receiver_in>;
                };
            };
        };
    };

  - |
    #include <dt-bindings/media/video-interfaces.h>

    i2c {
        #address-cells = <1>;
        #size-cells = <0>;

        digitizer@4d {
            compatible = "isil,isl98001-275", "isil,isl98001";
            reg = <0x4d>;
            clocks = <&osc_25mhz>;
            va-supply = <&analog_3v3>;
            vd-supply = <&digital_3v3>;
            vx-supply = <&analog_3v3>;
            isil,bus-interleave;
            isil,xclkout-divider = <2>;

            ports {
                #address-cells = <1>;
                #size-cells = <0>;

                port@0 {
                    reg = <0>;

                    endpoint {
                        remote-endpoint = <&fpga_in>;
                        bus-type = <MEDIA_BUS_TYPE_PARALLEL>;
                        bus-width = <48>;
                        hsync-active = <0>;
                    };
                };

                port@2 {
                    reg = <2>;

                    endpoint {
                        remote-endpoint = <&vga_out>;
                    };
                };
            };
        };
    };
