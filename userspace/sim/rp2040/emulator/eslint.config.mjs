// SPDX-License-Identifier: GPL-2.0-or-later
import typescript from 'typescript-eslint';

export default typescript.config(typescript.configs.recommendedTypeChecked, {
	languageOptions: { parserOptions: { project: true } },
});
