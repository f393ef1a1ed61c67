using System.Collections.Immutable;
using System.Text.Json.Serialization;

namespace Gradless;

/// <summary>An evaluation that met the constraints with other discrete values than the result's.</summary>
[JsonNumberHandling(JsonNumberHandling.AllowNamedFloatingPointLiterals)]
public sealed class RunnerUp
{
    internal RunnerUp(ImmutableArray<double> point, double value) => (Point, Value) = (point, value);

    /// <summary>Where it lies. Its continuous variables are as the search left them, so they may not be at their best.</summary>
    public ImmutableArray<double> Point { get; }

    /// <summary>The objective's value there.</summary>
    public double Value { get; }
}
