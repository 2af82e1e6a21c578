import { describeBehaviour } from "./behaviour/index";

describeBehaviour();
