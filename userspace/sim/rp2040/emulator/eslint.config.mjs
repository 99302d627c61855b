// SPDX-License-Identifier: GPL-2.0-or-later
import { defineConfig } from 'eslint/config';
// It needs the interface of TypeScript 6, so that is installed beside version 7.
import typescript from 'typescript-eslint';

export default defineConfig(typescript.configs.recommendedTypeChecked, {
	languageOptions: { parserOptions: { project: true } },
});
