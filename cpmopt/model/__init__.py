"""What a project is: frozen calendars, activities, links and costs."""
