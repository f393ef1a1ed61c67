using System.Collections.Immutable;

namespace Gradless;

/// <summary>
/// Successive rows of a fit that share one kind of error, such as those of one equation or one instrument.
/// Without <see cref="Sigma"/>, the block's scatter is estimated from its own residuals.
/// </summary>
/// <param name="Rows">How many rows it has.</param>
public sealed record DataBlock(int Rows)
{
    /// <summary>The standard deviation of each of its data, or one for all.</summary>
    public IReadOnlyList<double>? Sigma { get; init => field = value?.ToImmutableArray(); }

    /// <summary>The relative weight of each of its data, as 1/variance.</summary>
    public IReadOnlyList<double>? Weights { get; init => field = value?.ToImmutableArray(); }
}
