"""Prints every algorithm's parameters and outputs as JSON. Run it with QGIS's Python, from the plugin's parent."""

import json

from qgis.core import QgsApplication, QgsProcessingParameterDefinition

application = QgsApplication([], False)
application.initQgis()


def parameter(definition):
    found = {
        "type": definition.type(),
        "optional": bool(definition.flags() & QgsProcessingParameterDefinition.Flag.FlagOptional),
        "default": definition.defaultValue(),
    }
    if definition.type() == "enum":
        found["options"] = definition.options()
    return found


def interface():
    from sdh_plugin.ui.plugin import SdhProvider

    provider = SdhProvider()
    application.processingRegistry().addProvider(provider)
    return {
        algorithm.id(): {
            "parameters": {item.name(): parameter(item) for item in algorithm.parameterDefinitions()},
            "outputs": {item.name(): item.type() for item in algorithm.outputDefinitions()},
        }
        for algorithm in provider.algorithms()
    }


print(json.dumps(interface(), default=lambda null: None))
