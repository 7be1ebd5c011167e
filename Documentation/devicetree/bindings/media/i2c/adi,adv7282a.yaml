# SPDX-License-Identifier: (GPL-2.0-only OR BSD-2-Clause)
%YAML 1.2
---
$id: http://devicetree.org/schemas/media/i2c/adi,adv7282a.yaml#
$schema: http://devicetree.org/meta-schemas/core.yaml#

title: Analog Devices ADV7282A and ADV7282A-M video decoders

maintainers:
  - Linux Media Mailing List <linux-media@vger.kernel.org>

description:
  NTSC, PAL and SECAM decoders with a deinterlacer, and a BT.656 or, on the -M,
  a one-lane MIPI CSI-2 output. They are software compatible with the ADV7282
  and ADV7282-M, which adi,adv7180.yaml describes.

# The fallbacks alone belong to adi,adv7180.yaml.
select:
  properties:
    compatible:
      contains:
        enum:
          - adi,adv7282a
          - adi,adv7282a-m
  required:
    - compatible

properties:
  compatible:
    oneOf:
      - items:
          - const: adi,adv7282a
          - const: adi,adv7282
      - items:
          - const: adi,adv7282a-m
          - const: adi,adv7282-m

  reg:
    description:
      The main address, 0x20 or 0x21 as the ALSB pin sets it, and free addresses
      for the deinterlacer (vpp, by default 0x42) and the CSI-2 transmitter
      (csi, by default 0x44).
    minItems: 1
    maxItems: 3

  reg-names:
    minItems: 1
    items:
      - const: main
      - enum: [csi, vpp]
      - enum: [csi, vpp]

  interrupts:
    description:
      The INTRQ pin, which stays low until it is acknowledged. Without it the
      chip is polled.
    maxItems: 1

  clocks:
    description: The crystal or oscillator, of 28.63636 MHz.
    maxItems: 1

  dvddio-supply:
    description: 3.3 V for the digital pins, or 1.8 V on the ADV7282A.

  dvdd-supply:
    description: 1.8 V for the core.

  avdd-supply:
    description: 1.8 V for the analog front end.

  pvdd-supply:
    description: 1.8 V for the PLL.

  mvdd-supply:
    description: 1.8 V for the MIPI transmitter.

  powerdown-gpios:
    description: The PWRDWN pin, which is active low.
    maxItems: 1

  reset-gpios:
    description: The RESET pin, which is active low.
    maxItems: 1

  gpio-controller:
    description: The board uses GPO0 to GPO2.

  '#gpio-cells':
    const: 2

  gpio-line-names:
    minItems: 1
    maxItems: 3

  adi,diag1-slice-microvolt:
    description:
      The voltage at the DIAG1 pin above which its input counts as shorted to
      the battery. Without this property the pin is not used. ADI advises 525000
      or more.
    enum: [75000, 225000, 375000, 525000, 675000, 825000, 975000, 1125000]

  adi,diag2-slice-microvolt:
    description: The same for the DIAG2 pin.
    enum: [75000, 225000, 375000, 525000, 675000, 825000, 975000, 1125000]

  adi,external-oscillator:
    type: boolean
    description:
      An oscillator drives XTALP, so the crystal amplifier can be switched off.

  adi,force-bt656-4:
    type: boolean
    description:
      Blank as BT.656-4 does, which gives 487 lines at 60 Hz instead of 507, on
      CSI-2 too.

  adv,force-bt656-4:
    type: boolean
    deprecated: true
    description: The same as adi,force-bt656-4.

  adi,data-drive-strength:
    $ref: /schemas/types.yaml#/definitions/uint32
    description:
      The strength of the pixel bus, as a multiple of the weakest. Use 4 with a
      DVDDIO of 1.8 V.
    minimum: 1
    maximum: 4
    default: 2

  adi,clock-drive-strength:
    $ref: /schemas/types.yaml#/definitions/uint32
    description: The same for the LLC pin.
    minimum: 1
    maximum: 4
    default: 2

  port:
    $ref: '#/$defs/output-port'

  ports:
    $ref: /schemas/graph.yaml#/properties/ports

    properties:
      port@0:
        $ref: '#/$defs/output-port'

    patternProperties:
      '^port@([1-47-9acdf]|10|12)$':
        $ref: /schemas/graph.yaml#/properties/port
        description:
          The input whose INSEL code is one less than the port's number. Where
          any is linked, the others are taken to be unwired.

      '^port@([56be]|11)$': false

    required:
      - port@0

$defs:
  output-port:
    $ref: /schemas/graph.yaml#/$defs/port-base
    unevaluatedProperties: false

    properties:
      endpoint:
        $ref: /schemas/media/video-interfaces.yaml#
        unevaluatedProperties: false

        properties:
          bus-type:
            enum:
              - 4 # CSI-2 D-PHY, on the ADV7282A-M
              - 6 # BT.656, on the ADV7282A

          bus-width:
            const: 8

          data-lanes:
            maxItems: 1

          pclk-sample:
            enum: [0, 1]
            default: 1

    required:
      - endpoint

required:
  - compatible
  - reg

dependencies:
  gpio-controller: ['#gpio-cells']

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
            const: adi,adv7282a-m
    then:
      properties:
        adi,data-drive-strength: false
        adi,clock-drive-strength: false
    else:
      properties:
        reg:
          maxItems: 2
        reg-names:
          minItems: 1
          items:
            - const: main
            - const: vpp
        mvdd-supply: false
        gpio-controller: false
        ports:
          properties:
            port@3: false
            port@4: false
            port@a: false
            port@10: false

additionalProperties: false

examples:
  - |
    #include <dt-bindings/gpio/gpio.h>
    #include <dt-bindings/interrupt-controller/irq.h>

    i2c {
        #address-cells = <1>;
        #size-cells = <0>;

        decoder@21 {
            compatible = "adi,adv7282a-m", "adi,adv7282-m";
            reg = <0x21>, <0x43>, <0x45>;
            reg-names = "main", "vpp", "csi";
            interrupts = <7 IRQ_TYPE_LEVEL_LOW>;
            powerdown-gpios = <&gpio 4 GPIO_ACTIVE_LOW>;
            reset-gpios = <&gpio 5 GPIO_ACTIVE_LOW>;
            gpio-controller;
            #gpio-cells = <2>;
            adi,diag1-slice-microvolt = <1125000>;

            port {
                endpoint {
                    remote-endpoint = <&csi2_in>;
                    data-lanes = <1>;
                };
            };
        };
    };

  - |
    #include <dt-bindings/media/video-interfaces.h>

    i2c {
        #address-cells = <1>;
        #size-cells = <0>;

        decoder@20 {
            compatible = "adi,adv7282a", "adi,adv7282";
            reg = <0x20>;
            adi,data-drive-strength = <4>;
            adi,clock-drive-strength = <4>;

            ports {
                #address-cells = <1>;
                #size-cells = <0>;

                port@0 {
                    reg = <0>;

                    endpoint {
                        remote-endpoint = <&vin_in>;
                        bus-type = <MEDIA_BUS_TYPE_BT656>;
                    };
                };

                /* Composite video on AIN2. */
                port@2 {
                    reg = <2>;

                    endpoint {
                        remote-endpoint = <&composite_out>;
                    };
                };

                /* S-Video on AIN3 and AIN4. */
                port@c {
                    reg = <0xc>;

                    endpoint {
                        remote-endpoint = <&svideo_out>;
                    };
                };
            };
        };
    };
