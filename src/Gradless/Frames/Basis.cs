namespace Gradless;

/// <summary>The directions along which a <see cref="Frame"/> places its points.</summary>
public enum Basis
{
    /// <summary>The n coordinate directions. The only basis whose Hessian diagonal is free of bias for every n.</summary>
    Coordinate,

    /// <summary>n of the n + 1 unit arms of a regular simplex.</summary>
    Regular,

    /// <summary>The n coordinate directions, and (−1, …, −1).</summary>
    CoordinateMinimal,

    /// <summary>All n + 1 unit arms of a regular simplex.</summary>
    RegularMinimal,
}
