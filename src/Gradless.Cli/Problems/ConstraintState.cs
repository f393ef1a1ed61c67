using System.Text.Json.Serialization;

namespace Gradless.Cli.Problems;

/// <summary>How one limit of --subject-to stands at a point. A journal's summary stores it under these names.</summary>
/// <param name="Text">The limit as the user wrote it.</param>
/// <param name="Value">The limited value. Of a list, the element that has the least room.</param>
/// <param name="Satisfied">Whether it holds.</param>
internal sealed record ConstraintState(string Text, double Value, [property: JsonPropertyName("met")] bool Satisfied)
{
    /// <summary>The case that has the least room, if there are cases and the value comes from one.</summary>
    public string? Case { get; init; }

    /// <summary>The formula of its value, by which its unit is found.</summary>
    public string? Quantity { get; init; }

    public bool Active { get; init; }

    /// <summary>The change in the optimum for a unit rise in the limit, for all of a list's elements at once.</summary>
    public double Multiplier { get; init; } = double.NaN;

    /// <summary>By how much it may be missed.</summary>
    public double Tolerance { get; init; }
}
