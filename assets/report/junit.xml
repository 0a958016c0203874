{# Its variables are the fields of `Suite`, in src/report/junit.rs. #}
<?xml version="1.0" encoding="UTF-8"?>
<testsuites tests="{{ cases|length }}" failures="{{ failures }}" errors="0" skipped="{{ skipped }}">
  <testsuite name="{{ name }}" tests="{{ cases|length }}" failures="{{ failures }}" errors="0" skipped="{{ skipped }}">
    {# Tools differ in which of the two they show, so the caveats are both properties and output. #}
    <properties>
      {% for caveat in caveats %}
      <property name="caveat {{ loop.index }}" value="{{ caveat }}"/>
      {% endfor %}
    </properties>
    {% for case in cases %}
    <testcase classname="{{ name }}" name="{{ case.name }}">
      {%- if case.failure -%}
      <failure message="{{ case.failure.message }}">{{ case.failure.details }}</failure>
      {%- elif case.is_skipped -%}
      <skipped message="no run triggered it"/>
      {%- endif -%}
    </testcase>
    {% endfor %}
    <system-out>{% for caveat in caveats %}Caveat, {{ caveat }}
{% endfor %}</system-out>
  </testsuite>
</testsuites>
