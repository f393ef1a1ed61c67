using System.Collections.Immutable;
using System.Text.Json.Serialization;

namespace Gradless;

/// <summary>One of the local minima that a global search found.</summary>
[JsonNumberHandling(JsonNumberHandling.AllowNamedFloatingPointLiterals)]
public sealed class Minimum
{
    internal Minimum(ImmutableArray<double> point, double value, int found) => (Point, Value, Found) = (point, value, found);

    /// <summary>Where it lies.</summary>
    public ImmutableArray<double> Point { get; }

    /// <summary>The objective's value there.</summary>
    public double Value { get; }

    /// <summary>How many descents led there.</summary>
    public int Found { get; }
}
