/** @jest-environment ./src/__tests__/helpers/jsdomWithFetch.cjs */
import { describeBehaviour } from "./behaviour/index";

describeBehaviour();
