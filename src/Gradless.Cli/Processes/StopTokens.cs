namespace Gradless.Cli.Processes;

/// <summary>The two stages in which a run stops its programs.</summary>
/// <param name="NoMore">Nothing more may start, and what waits in a queue leaves it.</param>
/// <param name="Abort">What is running must end too.</param>
internal readonly record struct StopTokens(CancellationToken NoMore, CancellationToken Abort);
