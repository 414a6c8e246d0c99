// Prints the SDK's own validator for comply_test_controller's response as a JSON Schema.
/** @type {string} The folder of the installed package. */
const sdk = process.argv[1];
const { toJSONSchema } = require(require.resolve('zod', { paths: [sdk] }));
const { TOOL_RESPONSE_SCHEMAS } = require(sdk + '/dist/lib/utils/response-schemas.js');
console.log(JSON.stringify(toJSONSchema(TOOL_RESPONSE_SCHEMAS.comply_test_controller, { target: 'draft-7', io: 'input', unrepresentable: 'any' })));
