# SPDX-License-Identifier: (GPL-2.0-only OR BSD-2-Clause)
%YAML 1.2
---
$id: http://devicetree.org/schemas/media/linux,analog-sim-receiver.yaml#
$schema: http://devicetree.org/meta-schemas/core.yaml#

title: Capture receiver of the simulated analog video board

maintainers:
  - Linux Media Mailing List <linux-media@vger.kernel.org>

description:
  Takes the pixels of one chip model of a linux,analog-sim board, over a
  parallel, BT.656 or MIPI CSI-2 link.

properties:
  compatible:
    const: linux,analog-sim-receiver

  linux,model:
    $ref: /schemas/types.yaml#/definitions/phandle
    description: The model whose output is wired to this receiver.

  port:
    $ref: /schemas/graph.yaml#/$defs/port-base
    unevaluatedProperties: false
    description: Linked to the node that the chip's driver binds.

    properties:
      endpoint:
        $ref: /schemas/media/video-interfaces.yaml#
        unevaluatedProperties: false

        properties:
          bus-type:
            enum:
              - 4 # CSI-2 D-PHY
              - 5 # Parallel
              - 6 # BT.656

    required:
      - endpoint

required:
  - compatible
  - linux,model
  - port

additionalProperties: false

examples:
  - |
    #include <dt-bindings/media/video-interfaces.h>

    receiver {
        compatible = "linux,analog-sim-receiver";
        linux,model = <&decoder_model>;

        port {
            endpoint {
                remote-endpoint = <&decoder_out>;
                bus-type = <MEDIA_BUS_TYPE_CSI2_DPHY>;
                data-lanes = <1>;
            };
        };
    };
