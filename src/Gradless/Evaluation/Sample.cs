namespace Gradless;

/// <summary>A point with its values, laid out as <see cref="OutputRoles"/> says.</summary>
internal sealed record Sample(double[] Point, double[] Values);
