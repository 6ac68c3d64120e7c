"""Every sentence that planning says."""
