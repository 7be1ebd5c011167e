# SPDX-License-Identifier: (GPL-2.0-only OR BSD-2-Clause)
%YAML 1.2
---
$id: http://devicetree.org/schemas/media/linux,analog-sim.yaml#
$schema: http://devicetree.org/meta-schemas/core.yaml#

title: Simulated analog video capture board

maintainers:
  - Linux Media Mailing List <linux-media@vger.kernel.org>

description:
  I2C buses with software models of video digitizers and decoders. A model says
  what is soldered to the board. The node that a driver binds is separate, and
  follows the chip's own binding, so the two can disagree.

properties:
  compatible:
    const: linux,analog-sim

  '#address-cells':
    const: 1

  '#size-cells':
    const: 0

patternProperties:
  '^bus@[0-9a-f]+$':
    type: object
    additionalProperties: false

    properties:
      reg:
        description: The number of the I2C adapter.
        items:
          - items:
              - maximum: 0xffff

      linux,smbus-only:
        type: boolean
        description:
          The adapter has only the SMBus quick, byte and byte data commands.

      i2c-bus:
        $ref: /schemas/i2c/i2c-controller.yaml#
        unevaluatedProperties: false

      models:
        type: object
        additionalProperties: false

        properties:
          '#address-cells':
            const: 1

          '#size-cells':
            const: 0

        patternProperties:
          '^model@[0-7]?[0-9a-f]$':
            type: object
            additionalProperties: false
            description:
              One of up to 16 chips. Its GPIO lines are 0 RESET, 1 PWRDWN,
              2 HSYNCOUT, 3 VSYNCOUT and 4 INTRQ; the last three can interrupt.

            properties:
              reg:
                description: The I2C address that the chip is strapped to.
                items:
                  - items:
                      - maximum: 0x7f

              linux,part:
                $ref: /schemas/types.yaml#/definitions/string
                description:
                  The chip. "none" is an empty socket, and "-dual" allows the
                  ISL98002's undocumented second input.
                enum:
                  - adv7280
                  - adv7280-m
                  - adv7280a
                  - adv7280a-m
                  - adv7281
                  - adv7281-m
                  - adv7281-ma
                  - adv7282
                  - adv7282-m
                  - adv7282a
                  - adv7282a-m
                  - isl98001-140
                  - isl98001-170
                  - isl98001-210
                  - isl98001-240
                  - isl98001-275
                  - isl98002-140
                  - isl98002-140-dual
                  - isl98002-170
                  - isl98002-170-dual
                  - none

              linux,settings:
                $ref: /schemas/types.yaml#/definitions/string-array
                description:
                  What the chip's debugfs files hold at the start and after a
                  reset, as "file=text". At most 256 bytes in all.
                minItems: 1
                maxItems: 32
                items:
                  pattern: '^[a-z0-9_]+=.+$'

              gpio-controller: true

              '#gpio-cells':
                const: 2

              interrupt-controller: true

              '#interrupt-cells':
                const: 2

              '#address-cells':
                const: 0

              '#clock-cells':
                const: 0

              clock-frequency:
                description:
                  The chip runs from an oscillator of this rate, which starts
                  switched off. Without it, the chip has a crystal.

              regulators:
                type: object
                additionalProperties: false
                description:
                  The rails that have a switch, which starts open. The others
                  are always up.

                patternProperties:
                  '^(v(a|d|x|adc|core|coreadc|pll)|[admp]vdd|dvddio)$':
                    $ref: /schemas/regulator/regulator.yaml#
                    unevaluatedProperties: false

            required:
              - reg
              - linux,part

            dependencies:
              clock-frequency: ['#clock-cells']

    required:
      - reg
      - i2c-bus

required:
  - compatible
  - '#address-cells'
  - '#size-cells'

additionalProperties: false

examples:
  - |
    analog-sim {
        compatible = "linux,analog-sim";
        #address-cells = <1>;
        #size-cells = <0>;

        bus@0 {
            reg = <0>;

            models {
                #address-cells = <1>;
                #size-cells = <0>;

                model@4c {
                    reg = <0x4c>;
                    linux,part = "isl98002-170";
                    linux,settings = "scene=desktop", "noise=2";
                    gpio-controller;
                    #gpio-cells = <2>;

                    regulators {
                        va {
                        };
                    };
                };
            };

            i2c-bus {
                #address-cells = <1>;
                #size-cells = <0>;
            };
        };
    };
